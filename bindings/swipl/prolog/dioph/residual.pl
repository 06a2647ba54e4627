:- module(dioph_residual,
          [ residual_goals//1,          % +Var
            enter_top_level/0
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(bounds).
:- use_module(domains).
:- use_module(operators).
:- use_module(prepare).
:- use_module(store).

/** <module> The goals that the top level and copy_term/3 show for a variable
*/

% A variable without goals is the result of a function on bits, which the user's goal shows.
residual_goals(X) -->
    { get_attr(X, dioph, Record),
      Record = v(Id, _, Newest),
      reverse(Newest, Goals)
    },
    (   { Goals \== [], is_current(Record) }
    ->  { propagated_intervals(Id, Intervals), exclude(shown_by_domain, Goals, Others) },
        (   { Intervals == [inf-sup], Others \== [] }
        ->  []
        ;   { intervals_domain(Intervals, Domain) },
            [dioph:(X in Domain)]
        ),
        foldl(residual, Others)
    ;   foldl(residual, Goals)
    ).

shown_by_domain(goal(_, Goal)) :-
    term_variables(Goal, [X]),
    (   Goal = (_ in _)
    ;   Goal =.. [Relation, A, B], relation(Relation), is_linear(A), is_linear(B)
    ;   Goal =.. [Name, Xs], memberchk(Name, [all_different, all_distinct]),
        \+ ( member(N, Xs), N \== X, abs(N) >= 1 << 58 )
    ),
    !.

is_linear(E) :- ( var(E) ; integer(E) ), !.
is_linear(-A) :- is_linear(A).
is_linear(A+B) :- is_linear(A), is_linear(B).
is_linear(A-B) :- is_linear(A), is_linear(B).
is_linear(A*B) :- ( ground(A) ; ground(B) ), !, is_linear(A), is_linear(B).

residual(goal(Seen, Goal)) -->
    (   { var(Seen) }
    ->  { Seen = seen, written(Goal, Written), qualifier(Written, Module) },
        [Module:Written]
    ;   []
    ).

%!  enter_top_level is det.
%
%   Until backtracking, the goals are for the top level to print.

enter_top_level :-
    b_setval(dioph_top_level, true).

% The top level leaves a qualifier out only if it names the module that defines the goal, not one that re-exports it.
qualifier(Goal, Module) :-
    (   nb_current(dioph_top_level, true),
        predicate_property(dioph:Goal, imported_from(Home)),
        current_predicate(_, user:Goal),
        predicate_property(user:Goal, imported_from(Home))
    ->  Module = Home
    ;   Module = dioph
    ).

written(automaton(Word, Sources, Steps, Sinks), automaton(Word, Nodes, Arcs)) :-
    !,
    findall(Node, ( member(N, Sources), Node = source(N) ; member(N, Sinks), Node = sink(N) ), Nodes),
    findall(arc(From, Value, To), member([From, Value, To], Steps), Arcs).
written(Goal, Goal).
