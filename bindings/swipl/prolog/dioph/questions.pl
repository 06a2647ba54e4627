:- module(dioph_questions,
          [ entailed/1,                 % +Constraint
            minimize/1,                 % ?Expr
            maximize/1,                 % ?Expr
            solution_count/2,           % +Xs, -Count
            dioph_statistics/2,         % ?Key, ?Value
            answers/3,                  % ?Template, :Goal, -Answers
            solution_rows/2             % +Xs, -Rows
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(bounds).
:- use_module(coroutines).
:- use_module(domains).
:- use_module(labeling).
:- use_module(operators).
:- use_module(post).
:- use_module(renewal).
:- use_module(store).

/** <module> Questions about all solutions

The solver answers them, unless other goals wait on related variables. Then those are labeled, so they must be finite.
*/

:- meta_predicate answers(?, 0, -).

%!  answers(?Template, :Goal, -Answers) is det.
%
%   As findall/3. If the solver cannot decide, Goal gets one without the unrelated constraints, which may be the cause.

answers(Template, Goal, Answers) :-
    catch(findall(Template, holding([], Goal), Answers),
          error(instantiation_error, _),
          findall(Template, ( start_private_store, holding([], Goal) ), Answers)).

% Gives values to the variables on which goals wait, until none is left.
wake_all(Term) :-
    guarded(Term, Guarded, Related),
    (   Guarded == []
    ->  include(is_constrained, Related, Constrained),
        make_known(Constrained)
    ;   label_finite(Guarded),
        wake_all(Related)
    ).

is_constrained(X) :-
    get_attr(X, dioph, _).

label_finite(Xs) :-
    maplist(must_be_finite, Xs),
    labeling([], Xs).

has_solution(Term) :-
    wake_all(Term),
    ask(check, [], _),
    !.

%!  solution_rows(+Xs, -Rows) is det.
%
%   The values of Xs in all solutions, by labeling.

solution_rows(Xs, Rows) :-
    term_attvars(Xs, Related),
    answers(Xs, ( label_finite(Xs), has_solution(Related) ), All),
    sort(All, Rows).

%!  entailed(+Constraint) is semidet.
%
%   Every solution satisfies Constraint, which is one that can be reified. Where that cannot be decided, this fails.

entailed(Constraint) :-
    must_be(callable, Constraint),
    term_attvars(Constraint, Related),
    \+ ( post(#\ Constraint), may_have_solution(Constraint-Related) ).

may_have_solution(Term) :-
    is_open(ask(check, [], _)),
    is_open(answers(yes, has_solution(Term), [_|_])).

is_open(Goal) :-
    catch(Goal, error(instantiation_error, _), true).

%!  minimize(?Expr) is semidet.
%!  maximize(?Expr) is semidet.
%
%   Constrain Expr to its least or greatest value. Fail if it has none.

minimize(Expr) :-
    objective(Expr, Z),
    (   var(Z)
    ->  catch(answers(Least, least(Z, Least), [Value]), dioph_unbounded, fail),
        Z = Value
    ;   true
    ).

maximize(Expr) :-
    minimize(-Expr).

least(Z, Least) :-
    make_known(Z),
    (   guarded(Z, [_|_], Related)
    ->  least_value(1*Z, ( wake_all(Related), at_least_value(Z) ), Least)
    ;   solver_least(Z, Least)
    ).

at_least_value(Z) :-
    solver_least(Z, Least),
    Z = Least.

solver_least(Z, Least) :-
    ask(least, Z, Least),
    (   integer(Least) -> true ; throw(dioph_unbounded) ).

%!  solution_count(+Xs, -Count) is det.
%
%   Count is the number of lists of values that Xs has in the solutions, or `sup`.

solution_count(Xs, Count) :-
    must_be_operands(Xs),
    answers(Found, counted(Xs, Found), Counts),
    (   Counts = [[]] -> Count = sup ; Counts = [N] -> Count = N ; Count = 0 ).

counted(Xs, Count) :-
    make_known(Xs),
    (   has_guards(Xs)
    ->  solution_rows(Xs, Rows),
        length(Rows, Count)
    ;   term_variables(Xs, Vars),
        maplist(id, Vars, Ids),
        ask(count, Ids, Count)
    ).

%!  dioph_statistics(?Key, ?Value) is nondet.
%
%   The counters of the current solver. They start again when the solver is renewed.

dioph_statistics(Key, Value) :-
    ask(statistics, [], Counters),
    (   atom(Key) -> once(counter(Counters, Key, Found)) ; counter(Counters, Key, Found) ),
    Value = Found.

counter([Name, Count|Counters], Key, Value) :-
    (   Key = Name, Value = Count ; counter(Counters, Key, Value) ).
