:- module(dioph_hooks,
          [ make_propagator/2,          % +Constraint, -Propagator
            attach/2,                   % +Var, +Propagator
            trigger_once/1,             % +Propagator
            kill/1,                     % +State
            has_live_propagator/1,      % +Propagators
            run_propagators/1           % ?X
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> Propagators that users write in Prolog, as clauses of clpfd:run_propagator/2
*/

:- multifile clpfd:run_propagator/2.

make_propagator(Constraint, propagator(Constraint, _State)).

attach(X, Propagator) :-
    add_propagators(X, [Propagator]).

add_propagators(X, New) :-
    (   get_attr(X, dioph_hooks, Old) -> append(Old, New, All) ; All = New ),
    put_attr(X, dioph_hooks, All).

trigger_once(propagator(Constraint, State)) :-
    (   State == dead
    ->  true
    ;   clpfd:run_propagator(Constraint, State)
    ).

kill(dead).

has_live_propagator(Propagators) :-
    member(propagator(_, State), Propagators),
    State \== dead,
    !.

run_propagators(X) :-
    (   get_attr(X, dioph_hooks, Propagators)
    ->  maplist(trigger_once, Propagators)
    ;   true
    ).

attr_unify_hook(Propagators, Value) :-
    (   var(Value) -> add_propagators(Value, Propagators) ; true ),
    maplist(trigger_once, Propagators).

attribute_goals(X) -->
    { get_attr(X, dioph_hooks, Propagators) },
    foldl(shown_once, Propagators).

shown_once(propagator(Constraint, State)) -->
    (   { State == dead }
    ->  []
    ;   { kill(State) },
        [Constraint]
    ).
