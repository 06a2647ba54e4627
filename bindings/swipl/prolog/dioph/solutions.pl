:- module(dioph_solutions,
          [ minimal_solutions/3,        % +Xs, -Minimal, -Basis
            minimal_solutions/4         % +Xs, -Minimal, -Basis, -Free
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(domains).
:- use_module(post).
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
    findall(Lists, described(Xs, Lists), Found),
    (   Found = [Lists]
    ->  Lists = [Minimal, Basis, Free]
    ;   [Minimal, Basis, Free] = [[], [], []]
    ).

% In a solver of their own, so that unrelated constraints play no part.
described(Originals, [Minimal, Basis, Free]) :-
    copy_term(Originals, Xs),
    start_private_store,
    term_variables(Xs, Vars),
    same_length(Vars, Firsts),
    maplist(make_known, Firsts),
    Vars = Firsts,
    must_not_wait,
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
    (   get_attr(X, dioph, v(Id, _, _))
    ->  arg(Id, Vector, Entry)
    ;   Entry is Scale*X
    ).
