:- module(dioph_rows,
          [ post_rows/2,                % +Effort, +Rows
            post_solver_rows/2,         % +Effort, +SolverRows
            post_solver_rows/3,         % +State, +Effort, +SolverRows
            solver_rows/2,              % +Rows, -SolverRows
            solver_form/2,              % +Terms, -Form
            without_known/2,            % +Row, -Simpler
            record/2,                   % +Var, -Record
            current_record/2,           % +Var, -Record
            wake/1                      % +Waiting
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(error)).
:- use_module(store).

/** <module> Sending rows to the solver, binding what they fix, and waking what waits

A row is in(Terms, Low, High) or out(Terms, Low, High), where Terms is [Coefficient, Var, ...]. A solver row has
the variables' numbers in their place.
*/

%!  post_rows(+Effort, +Rows) is semidet.

post_rows(Effort, Rows) :-
    solver_rows(Rows, SolverRows),
    post_solver_rows(Effort, SolverRows).

post_solver_rows(Effort, Rows) :-
    state(State),
    post_solver_rows(State, Effort, Rows).

post_solver_rows(State, Effort, Rows) :-
    send(State, Effort, Rows, Fixed),
    State = state(_, _, _, Table),
    bind(Fixed, Table).

solver_rows([], []).
solver_rows([Row|Rows], SolverRows) :-
    arg(1, Row, Terms),
    (   solver_form(Terms, Form)
    ->  solver_row(Row, Form, SolverRows, Rest),
        solver_rows(Rows, Rest)
    ;   without_known(Row, Simpler),
        solver_rows([Simpler|Rows], SolverRows)
    ).

solver_row(in(_, Low, High), Form, Rows, Rest) :-
    (   Low == inf, High == sup
    ->  Rows = Rest
    ;   Rows = [[0, Low, High|Form]|Rest]
    ).
solver_row(out(_, Low, High), Form, [[1, Low, High|Form]|Rest], Rest).

%!  solver_form(+Terms, -Form) is semidet.
%
%   Fails if a variable is bound. None may be a copy.

solver_form([], []).
solver_form([A, X|Terms], [A, Id|Form]) :-
    var(X),
    record(X, Record),
    Record = v(Id, _, _, _),
    solver_form(Terms, Form).

record(X, Record) :-
    (   get_attr(X, dioph, Record)
    ->  true
    ;   state(State),
        register(State, X, [], Record)
    ).

% Moves the terms whose variables are bound into the bounds.
without_known(Row0, Row) :-
    Row0 =.. [Side, Terms0, Low0, High0],
    known_part(Terms0, Terms, 0, Known),
    shifted(Low0, Known, Low),
    shifted(High0, Known, High),
    Row =.. [Side, Terms, Low, High].

known_part([], [], Known, Known).
known_part([A, X|Terms0], Terms, Known0, Known) :-
    (   var(X)
    ->  Terms = [A, X|Terms1], Known1 = Known0
    ;   must_be(integer, X), Terms = Terms1, Known1 is Known0 + A*X
    ),
    known_part(Terms0, Terms1, Known1, Known).

shifted(Bound0, Known, Bound) :-
    (   integer(Bound0)
    ->  Bound is Bound0 - Known
    ;   Bound = Bound0
    ).

%!  current_record(+Var, -Record) is semidet.
%
%   Var is constrained and not a copy.

current_record(X, Record) :-
    get_attr(X, dioph, Own),
    is_current(Own),
    Record = Own.

bind([], _).
bind([Id, Value|Fixed], Table) :-
    arg(Id, Table, Record),
    Record = v(_, X, _, Waiting),
    (   var(X),
        get_attr(X, dioph, Own),
        same_term(Own, Record)
    ->  del_attr(X, dioph)              % the solver need not hear of its own news
    ;   true
    ),
    X = Value,
    wake(Waiting),
    bind(Fixed, Table).

wake([]).
wake([waiting(Woken, Goal)|Waiting]) :-
    (   var(Woken)
    ->  Woken = woken,
        call(Goal)
    ;   true
    ),
    wake(Waiting).
