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
:- use_module(operators).
:- use_module(post).
:- use_module(renewal).
:- use_module(store).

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
    Strategy = strategy(Selection, Order, Branching, Extent),
    foldl(option(Options, Strategy), Options, Objectives, []),
    ignore(Selection = leftmost),
    ignore(Order = up),
    ignore(Branching = step),
    (   var(Extent) -> Extent = upto_ground ; true ),
    (   Objectives == [], Extent == upto_ground, ground(Vars)
    ->  true
    ;   holding(Vars, label(Strategy, Objectives, Vars))
    ).

label(Strategy, Objectives, Vars) :-
    maplist(adopt, Vars),
    make_known(Vars),
    maplist(signed_objective, Objectives, Signed),
    (   Signed \== [], term_variables(Vars, Open), start_in_solver(Open, Strategy, Signed)
    ->  next_solution(Open)
    ;   Strategy = strategy(Selection, Order, Branching, _),
        maplist(by_rising(search(strategy(Selection, Order, Branching, upto_ground), Vars)), Signed),
        search(Strategy, Vars)
    ).

% A variable that only library(clpfd) knows brings its domain along.
adopt(X) :-
    (   get_attr(X, clpfd, _)
    ->  call(clpfd:fd_dom, X, Domain),
        normal_domain(Domain, Normal),
        post_domain([X], Normal)
    ;   true
    ).

signed_objective(Sign*Expr, Sign*Z) :-
    objective(Expr, Z).

option(All, strategy(Selection, Order, Branching, Extent), Option, Objectives0, Objectives) :-
    (   var(Option)
    ->  instantiation_error(Option)
    ;   Option = min(Expr)
    ->  Objectives0 = [1*Expr|Objectives]
    ;   Option = max(Expr)
    ->  Objectives0 = [-1*Expr|Objectives]
    ;   Objectives0 = Objectives,
        (   ( selection(Option, _) ; seeded(random_variable, Option) )
        ->  consistent(All, Selection, Option)
        ;   ( order(Option, _) ; seeded(random_value, Option) )
        ->  consistent(All, Order, Option)
        ;   branching(Option, _)
        ->  ignore(Branching = Option)
        ;   memberchk(Option, [upto_ground, upto_in, upto_in(_)])
        ->  consistent(All, Extent, Option)
        ;   domain_error(labeling_option, Option)
        )
    ).

selection(leftmost, 0).
selection(ff, 1).
selection(ffc, 2).
selection(min, 3).
selection(max, 4).

order(up, 0).
order(down, 1).

branching(step, 0).
branching(enum, 1).
branching(bisect, 2).

seeded(Name, Option) :-
    Option =.. [Name, Seed],
    must_be(integer, Seed),
    set_random(seed(Seed)).

consistent(All, Setting, Option) :-
    (   Setting = Option
    ->  true
    ;   domain_error(consistent_labeling_options, All)
    ).

% Fails unless the solver can label without Prolog.
start_in_solver(Vars, strategy(Selection, Order, Branching, upto_ground), Objectives) :-
    selection(Selection, S),
    order(Order, O),
    branching(Branching, B),
    \+ is_watched,
    plain_ids(Vars, Ids),
    convlist(signed_id, Objectives, SignedIds),
    start_labeling(labeling(Ids, S, O, B, SignedIds)).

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
    ;   Strategy = strategy(Selection, Order, Branching, Extent),
        selected(Selection, Y, Ys, X),
        (   Extent \== upto_ground, is_free(X)
        ->  domain(X, _, Size, _, _),
            Product is Count*Size,
            exclude(==(X), [Y|Ys], Others),
            choose(Others, Strategy, Product)
        ;   branch(Branching, Order, X),
            choose([Y|Ys], Strategy, Count)
        )
    ).

% Any value in its domain will do.
is_free(X) :-
    \+ is_guarded(X),
    get_attr(X, dioph, v(_, _, Entries)),
    unimplied(Entries, []).

branch(Branching, Order, X) :-
    domain(X, Id, Size, Low, High),
    (   large_domain(Large), Size > Large, order(Order, O), start_labeling(labeling([Id], 0, O, 0, []))
    ->  next_solution([X])
    ;   Branching == bisect
    ->  Middle is min((Low + High) // 2, High - 1),
        (   Order == down -> Halves = [X #> Middle, X #=< Middle] ; Halves = [X #=< Middle, X #> Middle] ),
        member(Half, Halves),
        post(Half)
    ;   first_value(Order, Id, Size, Low, High, Value),
        (   X = Value
        ;   post(X #\= Value),
            (   var(X), Branching == enum -> branch(Branching, Order, X) ; true )
        )
    ).

first_value(up, _, _, Low, _, Low).
first_value(down, _, _, _, High, High).
first_value(random_value(_), Id, Size, _, _, Value) :-
    propagated_intervals(Id, Intervals),
    Place is random(Size),
    value_at(Intervals, Place, Value).

value_at([Low-High|Intervals], Place, Value) :-
    (   Low + Place =< High
    ->  Value is Low + Place
    ;   Rest is Place - (High - Low + 1),
        value_at(Intervals, Rest, Value)
    ).

selected(Selection, Y, Ys, X) :-
    (   Selection == leftmost
    ->  X = Y
    ;   Selection = random_variable(_)
    ->  include(var, [Y|Ys], Open),
        length(Open, Count),
        Place is random(Count),
        nth0(Place, Open, X)
    ;   rank(Selection, Y, Rank),
        best(Ys, Selection, Y, Rank, X)
    ).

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
rank(ffc, X, Size-Rank) :- domain(X, _, Size, _, _), degree(X, Degree), Rank is -Degree.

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
