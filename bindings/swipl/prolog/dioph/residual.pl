:- module(dioph_residual,
          [ residual_goals//1,          % +Var
            enter_top_level/0
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(domains).
:- use_module(entries).
:- use_module(operators).
:- use_module(store).

/** <module> The goals that the top level and copy_term/3 show for a variable
*/

residual_goals(X) -->
    (   { get_attr(X, dioph, domain(Domain)) }
    ->  residual(goal(_, X in Domain, _))
    ;   { current_record(X, v(Id, _, Newest)) }
    ->  { reverse(Newest, Entries),
          exclude(is_link, Entries, Own),
          unimplied(Own, Needed),
          foldl(unless_implied, Entries, Others-Needed, []-_),
          propagated_intervals(Id, Intervals)
        },
        (   { Intervals == [inf-sup], Others \== [] }
        ->  []
        ;   { intervals_domain(Intervals, Domain) },
            residual(goal(_, X in Domain, _))
        ),
        foldl(residual, Others)
    ;   { get_attr(X, dioph, v(_, _, Newest)), reverse(Newest, Entries) },
        foldl(residual, Entries)
    ).

% Needed is a part of the entries, in their order.
unless_implied(Entry, Others0-Needed0, Others-Needed) :-
    (   Needed0 = [First|Rest], same_term(First, Entry)
    ->  Others0 = [Entry|Others], Needed = Rest
    ;   Needed = Needed0,
        (   is_link(Entry) -> Others0 = [Entry|Others] ; Others0 = Others )
    ).

residual(goal(Seen, Goal, _)) -->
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
