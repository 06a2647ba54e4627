% Deterministic loops that post in each round, for library(clpfd) or library(dioph). main/1 prints the seconds and the rounds.

main(Round-Count) :-
    get_time(Start),
    loop(Count, Round),
    get_time(End),
    Seconds is End - Start,
    format("~6f ~d~n", [Seconds, Count]).

loop(0, _) :- !.
loop(N, Round) :- round(Round, N), M is N - 1, loop(M, Round).

round(successor, N) :- X #= Y + 1, Y = N, X > 0.
round(reified, N) :- B #<==> X #> 5, X = N, integer(B).
round(left_open, N) :- X #> N, Y #> X, Y #\= 0.
