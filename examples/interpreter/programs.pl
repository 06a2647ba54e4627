% No bounds and no labeling are needed for these two.
?- X #> Y, Y #> X.
?- X + Y #= 10, X - Y #= 4.

fibonacci(0, 0).
fibonacci(1, 1).
fibonacci(N, F) :- N #> 1, A #= N - 1, B #= N - 2, F #= FA + FB, fibonacci(A, FA), fibonacci(B, FB).

?- fibonacci(12, F).

% Each division leaves one coconut for the monkey.
divisions(0, _).
divisions(N, Pile) :- N #> 0, Share #>= 0, Pile #= 5*Share + 1, M #= N - 1, Left #= 4*Share, divisions(M, Left).

?- divisions(6, Pile), minimize(Pile).

digits([]).
digits([D|Ds]) :- D #>= 0, D #=< 9, apart(D, Ds), digits(Ds).
apart(_, []).
apart(D, [E|Es]) :- D #\= E, apart(D, Es).
send_more([S,E,N,D,M,O,R,Y]) :-
    digits([S,E,N,D,M,O,R,Y]), S #> 0, M #> 0,
    1000*(S + M) + 100*(E + O) + 10*(N + R) + D + E #= 10000*M + 1000*O + 100*N + 10*E + Y.

?- send_more(Digits), label(Digits).

% The constraints end a recursion that would otherwise go on for ever.
copies([], 0).
copies([a|List], N) :- N #= M + 1, M #>= 0, copies(List, M).

?- 3*_N #= 6, copies(List, _N).

% The cut leaves no choice point, so this runs in constant memory, however long.
total(0, Sum, Sum) :- !.
total(N, Sum, Total) :- Next #= Sum + N, M #= N - 1, total(M, Next, Total).

?- total(20000, 0, Total).

% Infinitely many answers, one at a time.
?- X #>= 0, Y #>= 0, 3*X #= 2*Y + 1, label([X, Y]).
