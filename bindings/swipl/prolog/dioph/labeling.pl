:- module(dioph_labeling,
          [ labeling/2,                 % +Options, +Vars
            least_value/3               % +Objective, :Search, -Least
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(bounds).
:- use_module(coroutines).
:- use_module(domains).
:- use_module(entries).
:- use_module(labeling_options).
:- use_module(operators).
:- use_module(post).
:- use_module(renewal).
:- use_module(store).
:- use_module(time_limit).

/** <module> Search

The solver labels by itself, unless Prolog has goals to run between the choices. Then each choice is posted.

Infinite domains are searched in shells: boxes of doubling width, each less the one before.
*/

:- meta_predicate least_value(+, 0, -).

% From this size on, the solver finds the values of one variable, since it can jump over gaps.
large_domain(500).

%!  labeling(+Options, +Vars) is nondet.

labeling(Options, Vars) :-
    must_be(list, Options),
    must_be_operands(Vars),
    labeling_options(Options, Strategy, Objectives, Limit),
    (   Objectives == [], Limit == none, arg(4, Strategy, upto_ground), ground(Vars)
    ->  true
    ;   holding(Vars, label(Strategy, Objectives, Limit, Vars))
    ).

label(Strategy, Objectives, Limit, Vars) :-
    adopt(Vars),
    make_known(Vars),
    maplist(signed_objective, Objectives, Signed),
    term_variables(Vars, Open),
    within(Limit, Signed, Open, Best, ordered(Strategy, Signed, Best, Open)).

ordered(Strategy, Objectives, Best, Vars) :-
    (   Objectives \== [], start_in_solver(Vars, Strategy, Objectives)
    ->  next_solution(Vars)
    ;   Strategy = strategy(Selection, Order, Branching, _),
        Search = ( search(strategy(Selection, Order, Branching, upto_ground), Vars), nb_setarg(1, Best, Vars) ),
        maplist(by_rising(Search), Objectives),
        search(Strategy, Vars)
    ).

% A variable that only library(clpfd) knows brings its domain along.
adopt([]).
adopt([X|Xs]) :-
    (   get_attr(X, clpfd, _)
    ->  call(clpfd:fd_dom, X, Domain),
        normal_domain(Domain, Normal),
        post_domain([X], Normal)
    ;   true
    ),
    adopt(Xs).

signed_objective(Sign*Expr, Sign*Z) :-
    objective(Expr, Z).

% Fails unless the solver can label without Prolog.
start_in_solver(Vars, Strategy, Objectives) :-
    arg(4, Strategy, upto_ground),
    \+ is_watched,
    plain_ids(Vars, Ids),
    convlist(signed_id, Objectives, SignedIds),
    request(Strategy, Ids, SignedIds, Request),
    start_labeling(Request).

plain_ids([], []).
plain_ids([X|Xs], [Id|Ids]) :-
    get_attrs(X, att(dioph, v(Id, _, _), [])),
    plain_ids(Xs, Ids).

signed_id(Sign*Z, Signed) :-
    id(Z, Id),
    Signed is Sign*Id.

domain(X, Id, Size, Low, High) :-
    id(X, Id),
    ask(domain, Id, [Size, Low, High|_]).

is_infinite(X) :-
    domain(X, _, [], _, _).

search(Strategy, Vars) :-
    (   term_variables(Vars, Unbound),
        Unbound = [_, _|_],
        start_in_solver(Unbound, Strategy, [])
    ->  next_solution(Unbound)
    ;   include(is_infinite, Vars, Open),
        (   Open == []
        ->  choose(Vars, Strategy, 1)
        ;   maplist(post_extremes, Open),
            include(is_infinite, Open, Infinite),
            (   Infinite == []
            ->  true
            ;   term_variables(Infinite, Distinct),
                maplist(centred, Distinct, Centred),
                shell(Centred)
            ),
            search(Strategy, Vars)
        )
    ).

% Fails if there is no solution.
post_extremes(X) :-
    (   is_infinite(X)
    ->  least(X, Low),
        least(-X, Opposite),
        (   integer(Low) -> post(X #>= Low) ; true ),
        (   integer(Opposite) -> post(-X #>= Opposite) ; true )
    ;   true
    ).

least(Expr, Least) :-
    catch(ask(least, Expr, Least), error(instantiation_error, _), ask(lower_bound, Expr, Least)).

centred(X, X-Centre) :-
    domain(X, _, _, Low, High),
    once(( member(Centre, [Low, High, 0]), integer(Centre) )).

shell(Centred) :-
    (   foldl(near(0), Centred, 1, Goal)
    ;   length(_, Doublings),
        Inner is (1 << Doublings) - 1,
        Outer is 2*Inner + 1,
        append(Before, [X-Centre|After], Centred),
        near(Inner, X-Centre, 1, _ #/\ Close),
        foldl(near(Inner), Before, #\ Close, Inside),
        foldl(near(Outer), [X-Centre|After], Inside, Goal)
    ),
    post(Goal).

near(Radius, X-Centre, Goal, Goal #/\ X in Low..High) :-
    Low is Centre - Radius,
    High is Centre + Radius.

% Count is the number of solutions that the variables which were passed over stand for.
choose([], strategy(_, _, _, Extent), Count) :-
    (   Extent = upto_in(Total) -> Total = Count ; true ).
choose([Y|Ys], Strategy, Count) :-
    (   integer(Y)
    ->  choose(Ys, Strategy, Count)
    ;   Strategy = strategy(Selection, _, _, Extent),
        (   Selection == leftmost -> Open = [Y] ; term_variables([Y|Ys], Open) ),
        choice(Open, Strategy, X, First),
        (   Extent \== upto_ground, is_free(X)
        ->  domain(X, _, Size, _, _),
            Product is Count*Size,
            exclude(==(X), [Y|Ys], Others),
            choose(Others, Strategy, Product)
        ;   branch(X, First, Strategy),
            choose([Y|Ys], Strategy, Count)
        )
    ).

choice(Open, Strategy, X, Low..High) :-
    maplist(id, Open, Ids),
    request(Strategy, Ids, [], Request),
    ask(choice, Request, [Position, Low, High]),
    nth0(Position, Open, X).

% Any value in its domain will do.
is_free(X) :-
    \+ is_guarded(X),
    get_attr(X, dioph, v(_, _, Entries)),
    unimplied(Entries, []).

branch(X, Low..High, Strategy) :-
    domain(X, Id, Size, Least, _),
    (   large_domain(Large), Size > Large, request(Strategy, [Id], [], Request), start_labeling(Request)
    ->  next_solution([X])
    ;   Low < High
    ->  (   Low =:= Least -> Halves = [X #=< High, X #> High] ; Halves = [X #>= Low, X #< Low] ),
        member(Half, Halves),
        post(Half)
    ;   (   X = Low
        ;   post(X #\= Low),
            (   var(X), arg(3, Strategy, enum) -> choice([X], Strategy, X, Next), branch(X, Next, Strategy) ; true )
        )
    ).

% The objective takes its values in the solutions of Search, from the least on.
by_rising(Search, Z) :-
    least_value(Z, Search, Least),
    (   post(Z #= Least)
    ;   post(Z #> Least),
        by_rising(Search, Z)
    ).

%!  least_value(+Objective, :Search, -Least) is semidet.
%
%   Objective is Sign*Var, and each solution of Search gives that current variable a value.

least_value(Z, Search, Least) :-
    value_within(1, Z, Search, First),
    ask(lower_bound, Z, Floor),
    (   integer(Floor)
    ->  bisect(Floor, Floor, First, Z, Search, Least)
    ;   descend(First, Z, Search, Least)
    ).

% The value in the first solution that satisfies a goal.
value_within(Goal, Sign*X, Search, Value) :-
    findall(V, once(( post(1 #/\ Goal), call(Search), must_be(integer, X), V is Sign*X )), [Value]).

bisect(Floor, Guess, Best, Z, Search, Least) :-
    (   Floor >= Best
    ->  Least = Best
    ;   (   value_within(Z #=< Guess, Z, Search, Better)
        ->  Floor1 = Floor
        ;   Floor1 is Guess + 1, Better = Best
        ),
        Middle is (Floor1 + Better - 1) div 2,
        bisect(Floor1, Middle, Better, Z, Search, Least)
    ).

% The equations and inequalities give no floor, but other constraints may.
descend(Best, Z, Search, Least) :-
    (   catch(( \+ has_guards(Z), ask(least, Z, []) ), error(instantiation_error, _), fail)
    ->  throw(error(evaluation_error(undefined), context(labeling/2, 'the objective is unbounded')))
    ;   value_within(Z #< Best, Z, Search, Better)
    ->  descend(Better, Z, Search, Least)
    ;   Least = Best
    ).
