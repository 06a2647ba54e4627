% Programs for library(clpfd) or library(dioph). main/1 prints the seconds and the number of solutions.

main(Name) :-
    get_time(Start),
    aggregate_all(count, program(Name), Count),
    get_time(End),
    Seconds is End - Start,
    format("~6f ~d~n", [Seconds, Count]).

program(cryptarithm) :-
    Ds = [C,R,O,S,A,D,N,G,E], Ds ins 0..9, all_different(Ds),
    maplist(number_of, [[C,R,O,S,S], [R,O,A,D,S], [D,A,N,G,E,R]], [X, Y, Z]),
    X + Y #= Z, label(Ds).
program(queens) :-
    length(Rows, 10), Rows ins 1..10, unattacked(Rows), labeling([ff], Rows).
program(coins) :-
    Counts = [_,_,_,_,_,_,_], Counts ins 0..150,
    scalar_product([100,50,20,10,5,2,1], Counts, #=, 150), label(Counts).
program(magic_hexagon) :-
    Cells = [A,B,C, D,E,F,G, H,I,J,K,L, M,N,O,P, Q,R,S], Cells ins 1..19, all_different(Cells),
    maplist(sums_to_38, [[A,B,C], [D,E,F,G], [H,I,J,K,L], [M,N,O,P], [Q,R,S], [A,D,H], [B,E,I,M], [C,F,J,N,Q],
                         [G,K,O,R], [L,P,S], [C,G,L], [B,F,K,P], [A,E,J,O,S], [D,I,N,R], [H,M,Q]]),
    A #< C, A #< H, A #< L, A #< Q, A #< S, C #< H,
    labeling([ff], Cells).
program(schedule) :-
    length(Starts, 7), Starts ins 0..23, one_machine(Starts, [2,3,4,5,3,4,4]).
program(triangular) :-
    triangular(20000, _).

number_of(Digits, Number) :-
    Digits = [First|_], First #> 0,
    foldl(shift_in, Digits, 0, Sum),
    Number #= Sum.
shift_in(Digit, Sum, 10*Sum + Digit).

unattacked([]).
unattacked([Row|Rows]) :- clear(Rows, Row, 1), unattacked(Rows).
clear([], _, _).
clear([Other|Rows], Row, Distance) :-
    Other #\= Row, Other - Row #\= Distance, Row - Other #\= Distance,
    Next is Distance + 1, clear(Rows, Row, Next).

sums_to_38(Line) :- sum(Line, #=, 38).

one_machine([], []).
one_machine([Start|Starts], [Length|Lengths]) :-
    one_machine(Starts, Lengths), maplist(no_overlap(Start, Length), Starts, Lengths).
no_overlap(A, Length, B, _) :- A + Length #=< B.
no_overlap(A, _, B, Length) :- B + Length #=< A.

triangular(0, 0).
triangular(N, T) :- N #> 0, M #= N - 1, T #= S + N, triangular(M, S).
