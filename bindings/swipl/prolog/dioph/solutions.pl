:- module(dioph_solutions,
          [ minimal_solutions/3,        % +Xs, -Minimal, -Basis
            minimal_solutions/4         % +Xs, -Minimal, -Basis, -Free
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(coroutines).
:- use_module(domains).
:- use_module(post).
:- use_module(questions).
:- use_module(renewal).
:- use_module(store).

/** <module> All solutions at once, as lists of vectors
*/

%!  minimal_solutions(+Xs, -Minimal, -Basis) is det.
%!  minimal_solutions(+Xs, -Minimal, -Basis, -Free) is det.
%
%   The solutions for Xs are each member of Minimal, plus natural multiples of members of Basis, plus integer
%   multiples of members of Free. With three arguments, Basis has those in both directions. If the constraints
%   have further variables, these lists are projections and need not be minimal.

minimal_solutions(Xs, Minimal, Basis) :-
    minimal_solutions(Xs, Minimal, Forward, Free),
    maplist(maplist(negated), Free, Backward),
    append([Forward, Free, Backward], All),
    sort(All, Basis).

negated(X, Y) :-
    Y is -X.

minimal_solutions(Xs, Minimal, Basis, Free) :-
    must_be_operands(Xs),
    findall(Lists, holding(Xs, described(Xs, Lists)), Found),
    (   Found = [Lists]
    ->  Lists = [Minimal, Basis, Free]
    ;   [Minimal, Basis, Free] = [[], [], []]
    ).

described(Xs, Lists) :-
    (   is_whole_store(Xs) -> true ; start_private_store ),
    make_known(Xs),
    (   has_guards(Xs)
    ->  solution_rows(Xs, Rows),
        Rows \== [],
        Lists = [Rows, [], []]
    ;   described_by_solver(Xs, Lists)
    ).

% Unrelated constraints must play no part. But the mode that reuses solutions needs the solver that has them.
is_whole_store(Xs) :-
    current_prolog_flag(dioph_mode, contejean_devie),
    term_attvars(Xs, Related),
    include(is_current, Related, Current),
    length(Current, Count),
    ask(open_count, [], Count).

is_current(X) :-
    current_record(X, _).

described_by_solver(Xs, [Minimal, Basis, Free]) :-
    ask(solutions, [], Pieces),
    joined(Pieces, Xs, [Points, Rays, Lines]),
    projected(Xs, 1, Points, Minimal),
    maplist(directions(Xs), [Rays, Lines], [Basis, Free]).

% Several pieces have one description if they go on in the same directions.
joined(Pieces, Xs, [Points, Rays, Lines]) :-
    Pieces = [[_, Rays, Lines]|_],
    (   forall(member([_|Others], Pieces), maplist(same_directions(Xs), Others, [Rays, Lines]))
    ->  findall(Point, ( member([Own|_], Pieces), member(Point, Own) ), Points)
    ;   throw(error(permission_error(describe, solutions, disequality),
                    context(_, 'the solutions fall into pieces that have no basis in common')))
    ).

same_directions(Xs, Vectors, Others) :-
    directions(Xs, Vectors, Directions),
    directions(Xs, Others, Directions).

directions(Xs, Vectors, Directions) :-
    projected(Xs, 0, Vectors, All),
    exclude(maplist(==(0)), All, Directions).

projected(Xs, Scale, Vectors, Sorted) :-
    findall(Entries, ( member(List, Vectors), Vector =.. [v|List], maplist(entry(Scale, Vector), Xs, Entries) ), All),
    sort(All, Sorted).

entry(Scale, Vector, X, Entry) :-
    (   id(X, Id)
    ->  arg(Id, Vector, Entry)
    ;   Entry is Scale*X
    ).
