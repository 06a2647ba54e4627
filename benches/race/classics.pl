% Programs for library(dioph) and for GNU Prolog. Each system gives them range/3, different/1 and search/2.
% main/1 prints the milliseconds and the number of solutions of all rounds.

main(Name) :-
    classic(Name, Rounds, Goal),
    milliseconds(Start),
    findall(x, ( between(1, Rounds, Round), call(Goal, Round) ), Solutions),
    milliseconds(End),
    length(Solutions, Count),
    Time is End - Start,
    write(Time), write(' '), write(Count), nl.

classic(queens_8_all, 200, all_queens(8)).
classic(queens_11_all, 2, all_queens(11)).
classic(queens_20_first, 2, first_queens(20, leftmost)).
classic(queens_100_first_fail, 3, first_queens(100, ff)).
classic(magic_4_all, 1, all_magic(4)).
classic(magic_5_first_fail, 50, first_magic(5)).
classic(alpha, 10, alpha(leftmost)).
classic(alpha_first_fail, 300, alpha(ff)).
classic(equations_7, 200, equations(7, 7)).
classic(equations_10, 20, equations(10, 6)).

all_queens(N, _) :- queens(N, Rows), search(leftmost, Rows).
first_queens(N, Order, _) :- queens(N, Rows), once(search(Order, Rows)).

queens(N, Rows) :- length(Rows, N), range(Rows, 1, N), unattacked(Rows).

unattacked([]).
unattacked([Row|Rows]) :- clear(Rows, Row, 1), unattacked(Rows).

clear([], _, _).
clear([Other|Rows], Row, Distance) :-
    Row #\= Other, Row #\= Other + Distance, Row + Distance #\= Other,
    Next is Distance + 1, clear(Rows, Row, Next).

all_magic(N, _) :- magic(N, Cells), search(ff, Cells).
first_magic(N, _) :- magic(N, Cells), once(search(ff, Cells)).

magic(N, Cells) :-
    Size is N*N, Total is N*(Size + 1)//2, Last is N - 1,
    length(Cells, Size), range(Cells, 1, Size), different(Cells),
    findall(Line, line(Last, N, Line), Lines),
    maplist(line_total(Cells, Total), Lines).

line(Last, N, Line) :-
    (   between(0, Last, I), ( Place = I*N + J ; Place = J*N + I )
    ;   ( Place = J*N + J ; Place = J*N + Last - J )
    ),
    findall(P, ( between(0, Last, J), P is Place + 1 ), Line).

line_total(Cells, Total, Places) :-
    picked(Places, Cells, 0, Sum),
    Sum #= Total.

picked([], _, Sum, Sum).
picked([Place|Places], Cells, Sum0, Sum) :- nth1(Place, Cells, Cell), picked(Places, Cells, Sum0 + Cell, Sum).

% Each letter is a number from 1 to 26, and each word the sum of its letters.
alpha(Order, _) :-
    length(Letters, 26), range(Letters, 1, 26), different(Letters),
    maplist(word_total(Letters),
            [ ballet-45, cello-43, concert-74, flute-30, fugue-50, glee-66, jazz-58, lyre-47, oboe-53, opera-65, polka-59,
              quartet-50, saxophone-134, scale-51, solo-37, song-61, soprano-82, theme-72, violin-100, waltz-34 ]),
    search(Order, Letters).

word_total(Letters, Word-Total) :-
    atom_codes(Word, Codes),
    findall(Place, ( member(Code, Codes), Place is Code - 96 ), Places),
    line_total(Letters, Total, Places).

% Dense equations on 0..10, built around a solution.
equations(Width, Count, Round) :-
    length(Xs, Width), range(Xs, 0, 10),
    findall(Row, between(1, Count, Row), Rows),
    maplist(equation(Round, Xs), Rows),
    search(leftmost, Xs).

equation(Round, Xs, Row) :-
    Seed is 100*Round + Row,
    sides(Xs, Round, Seed, 0-0-0, Left-Right-Total),
    (   Total >= 0 -> Left #= Right + Total ; Opposite is -Total, Left + Opposite #= Right ).

sides([], _, _, Sides, Sides).
sides([X|Xs], Known0, Seed0, Left-Right-Total0, Sides) :-
    Known is (Known0*1103 + 12345) mod 32749, Seed is (Seed0*Seed0 + 7919*Seed0 + 104729) mod 199999,
    A is Seed - 100000, Size is abs(A), Total is Total0 + A*(Known mod 11),
    (   A >= 0 -> Next = (Left + Size*X)-Right-Total ; Next = Left-(Right + Size*X)-Total ),
    sides(Xs, Known, Seed, Next, Sides).
