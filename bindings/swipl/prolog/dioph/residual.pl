:- module(dioph_residual,
          [ residual_goals//1           % +Var
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(bounds).
:- use_module(domains).
:- use_module(store).

/** <module> The goals that the top level and copy_term/3 show for a variable
*/

% A variable without goals is the result of a product or a quotient, which the user's goal shows.
residual_goals(X) -->
    { get_attr(X, dioph, Record),
      Record = v(Id, _, Newest, _),
      reverse(Newest, Goals)
    },
    (   { Goals \== [], is_current(Record) }
    ->  { propagated_intervals(Id, Intervals), exclude(shown_by_domain, Goals, Others) },
        (   { Intervals == [inf-sup], Others \== [] }
        ->  []
        ;   residual(goal(_, domain, in(X, Intervals)))
        ),
        foldl(residual, Others)
    ;   foldl(residual, Goals)
    ).

shown_by_domain(goal(_, domain, _)).
shown_by_domain(goal(_, exclusion, Goal)) :-
    term_variables(Goal, [_]).

residual(goal(Seen, _, Goal)) -->
    (   { var(Seen) }
    ->  { Seen = seen, written(Goal, Written) },
        [dioph:Written]
    ;   []
    ).

written(compare(Relation, A, B), Goal) :-
    Goal =.. [Relation, A, B].
written(in(X, Intervals), in(X, Domain)) :-
    intervals_domain(Intervals, Domain).
written(different(Xs), all_different(Xs)).
