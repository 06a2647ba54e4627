Maximize
 value: 5 x + 4.5 y + 3 z
Subject To
 wood: 2 x + 3 y + z <= 11
 time: 4 x + y + 2.5 z <= 13
Bounds
 -1 <= y <= 4
General
 x y
Binary
 z
End
