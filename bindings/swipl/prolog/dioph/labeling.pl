:- module(dioph_labeling,
          [ labeling/2                  % +Options, +Vars
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(bounds).
:- use_module(domains).
:- use_module(operations).
:- use_module(post).
:- use_module(rows).
:- use_module(store).

/** <module> Search

Each choice only propagates; the store is decided again when all variables have values. In a large domain
the next value is an exact bound, so that gaps are jumped and not counted through.

Infinite domains are searched in shells: boxes of doubling width, each less the one before.
*/

large_domain(500).

%!  labeling(+Options, +Vars) is nondet.

labeling(Options, Vars) :-
    must_be(list, Options),
    must_be_operands(Vars),
    foldl(option(Options, Selection, Order), Options, Objectives, []),
    ignore(Selection = leftmost),
    ignore(Order = up),
    revive(Vars),
    term_variables(Vars, Unbound),
    maplist(make_known, Unbound),
    optimise(Objectives, search(Selection, Order, Unbound)).

option(All, Selection, Order, Option, Objectives0, Objectives) :-
    must_be(nonvar, Option),
    (   Option = min(Expr)
    ->  Objectives0 = [Expr|Objectives]
    ;   Option = max(Expr)
    ->  Objectives0 = [-Expr|Objectives]
    ;   Objectives0 = Objectives,
        (   memberchk(Option, [leftmost, ff, ffc, min, max])
        ->  consistent(All, Selection, Option)
        ;   memberchk(Option, [up, down])
        ->  consistent(All, Order, Option)
        ;   memberchk(Option, [step, enum, bisect])     % these change the tree, but not the solutions
        ->  true
        ;   domain_error(labeling_option, Option)
        )
    ).

consistent(All, Setting, Option) :-
    (   Setting = Option
    ->  true
    ;   domain_error(consistent_labeling_options, All)
    ).

domain(X, Id, Size, Low, High) :-
    get_attr(X, dioph, v(Id, _, _, _)),
    ask(domain, Id, [Size, Low, High|_]).

is_infinite(X) :-
    var(X),
    domain(X, _, [], _, _).

search(Selection, Order, Vars) :-
    include(is_infinite, Vars, Open),
    maplist(post_exact_bounds, Open),
    include(is_infinite, Open, Infinite),
    (   Infinite == []
    ->  true
    ;   ask(check, [], _),
        maplist(centred, Infinite, Centred),
        shell(Centred)
    ),
    choose(Vars, Selection, Order),
    post_solver_rows(settle, []).

post_exact_bounds(X) :-
    exact_bound(inf, X, Low),
    exact_bound(sup, X, High),
    post_rows(settle, [in([1, X], Low, High)]).

centred(X, X-Centre) :-
    domain(X, _, _, Low, High),
    once(( member(Centre, [Low, High, 0]), integer(Centre) )).

shell(Centred) :-
    (   maplist(near(0), Centred, Rows)
    ;   length(_, Doublings),
        Inner is (1 << Doublings) - 1,
        Outer is 2*Inner + 1,
        append(Before, [X-Centre|After], Centred),
        maplist(near(Inner), Before, Inside),
        maplist(near(Outer), [X-Centre|After], Around),
        near(Inner, X-Centre, in(Terms, Low, High)),
        append([out(Terms, Low, High)|Inside], Around, Rows)
    ),
    post_rows(settle, Rows).

near(Radius, X-Centre, in([1, X], Low, High)) :-
    Low is Centre - Radius,
    High is Centre + Radius.

choose([], _, _).
choose([Y|Ys], Selection, Order) :-
    (   integer(Y)
    ->  choose(Ys, Selection, Order)
    ;   (   Selection == leftmost
        ->  X = Y
        ;   rank(Selection, Y, Rank),
            best(Ys, Selection, Y, Rank, X)
        ),
        domain(X, Id, Size, Low, High),
        large_domain(Large),
        (   Size > Large
        ->  side(Order, Side),
            exact_bound(Side, X, Value),
            integer(Value)
        ;   Order == up
        ->  Value = Low
        ;   Value = High
        ),
        (   Row = [0, Value, Value, 1, Id]
        ;   beyond(Order, Value, Id, Row)
        ),
        post_solver_rows(propagate, [Row]),
        choose([Y|Ys], Selection, Order)
    ).

side(up, inf).
side(down, sup).

beyond(up, Value, Id, [0, Next, sup, 1, Id]) :- Next is Value + 1.
beyond(down, Value, Id, [0, inf, Next, 1, Id]) :- Next is Value - 1.

best([], _, X, _, X).
best([Y|Ys], Selection, X0, Rank0, X) :-
    (   var(Y),
        rank(Selection, Y, Rank),
        Rank @< Rank0
    ->  best(Ys, Selection, Y, Rank, X)
    ;   best(Ys, Selection, X0, Rank0, X)
    ).

rank(ff, X, Size) :- domain(X, _, Size, _, _).
rank(min, X, Low) :- domain(X, _, _, Low, _).
rank(max, X, Rank) :- domain(X, _, _, _, High), Rank is -High.
rank(ffc, X, Size-Rank) :-
    domain(X, _, Size, _, _),
    get_attr(X, dioph, v(_, _, Goals, _)),
    length(Goals, Count),
    Rank is -Count.

% The solutions by rising value of each objective in turn.
optimise([], Search) :-
    call(Search).
optimise([Expr|Exprs], Search) :-
    objective(Expr, Z),
    by_rising(Z, Search),
    optimise(Exprs, Search).

by_rising(Z, Search) :-
    value_up_to(sup, Z, Search, First),
    exact_bound(inf, Z, Floor),
    (   integer(Floor)
    ->  bisect(Floor, Floor, First, Z, Search, Least)
    ;   descend(First, Z, Search, Least)
    ),
    (   Z = Least
    ;   Next is Least + 1,
        post_rows(settle, [in([1, Z], Next, sup)]),
        by_rising(Z, Search)
    ).

% The value in the first solution where it is at most High.
value_up_to(High, Z, Search, Value) :-
    findall(Z, once(( post_rows(settle, [in([1, Z], inf, High)]), call(Search), must_be(integer, Z) )), [Value]).

bisect(Floor, Guess, Best, Z, Search, Least) :-
    (   Floor >= Best
    ->  Least = Best
    ;   (   value_up_to(Guess, Z, Search, Better)
        ->  Floor1 = Floor
        ;   Floor1 is Guess + 1, Better = Best
        ),
        Middle is (Floor1 + Better - 1) div 2,
        bisect(Floor1, Middle, Better, Z, Search, Least)
    ).

% Without a floor, the objective is unbounded unless a waiting product bounds it.
descend(Best, Z, Search, Least) :-
    (   catch(must_not_wait(Z), error(instantiation_error, _), fail)
    ->  throw(error(evaluation_error(undefined), context(labeling/2, 'the objective is unbounded')))
    ;   High is Best - 1,
        value_up_to(High, Z, Search, Better)
    ->  descend(Better, Z, Search, Least)
    ;   Least = Best
    ).
