:- module(dioph_store,
          [ state/1,                    % -State
            register/4,                 % +State, +Var, +Goals, -Record
            is_current/1,               % +Record
            is_current/2,               % +State, +Record
            send/4,                     % +State, +Effort, +Rows, -Fixed
            ask/3,                      % +Query, +Request, -Reply
            start_private_store/0
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(lists)).
:- use_foreign_library(foreign(dioph)).

/** <module> The link between Prolog's backtracking and the solver's trail

Each thread or engine has one solver. A backtrackable global holds state(Solver, Token, Count, Table): the
token of the solver's current frame, the number of variables, and the record of each by its number.

A record is v(Id, Var, Goals, Waiting), and is also the variable's attribute. Copying a term copies its
records but not the table, which is how a copy is told from the original.
*/

state(State) :-
    (   nb_current('$dioph_state', State0),
        compound(State0)
    ->  State = State0
    ;   (   nb_current('$dioph_solver', Solver)
        ->  true
        ;   solver_new(Solver),
            nb_setval('$dioph_solver', Solver)
        ),
        start(Solver, State)
    ).

start(Solver, State) :-
    functor(Table, table, 16),
    State = state(Solver, 0, 0, Table),
    b_setval('$dioph_state', State).

%!  start_private_store is det.
%
%   Until backtracking, use a new and empty solver. All constrained variables count as copies meanwhile.

start_private_store :-
    solver_new(Solver),
    start(Solver, _).

%!  register(+State, +Var, +Goals, -Record) is det.
%
%   Give Var a number. The solver learns of it at the next send/4.

register(State, Var, Goals, Record) :-
    State = state(_, _, Count, Table0),
    Id is Count + 1,
    setarg(3, State, Id),
    Record = v(Id, Var, Goals, []),
    (   arg(Id, Table0, Slot)
    ->  true
    ;   Table0 =.. [Name|Records],
        length(Spare, Count),
        append(Records, Spare, All),
        Table =.. [Name|All],
        setarg(4, State, Table),
        arg(Id, Table, Slot)
    ),
    Slot = Record,
    put_attr(Var, dioph, Record).

%!  is_current(+Record) is semidet.
%
%   The solver knows this record; it is not a copy.

is_current(Record) :-
    state(State),
    is_current(State, Record).

is_current(state(_, _, _, Table), Record) :-
    Record = v(Id, _, _, _),
    arg(Id, Table, Known),
    same_term(Known, Record).

%!  send(+State, +Effort, +Rows, -Fixed) is semidet.
%
%   Post rows in a new frame. Effort is `settle` or `propagate`. Fixed is [Id, Value, ...].

send(State, Effort, Rows, Fixed) :-
    State = state(Solver, Token0, Count, _),
    (   Effort == settle
    ->  solver_settle(Solver, Token0, [Count|Rows], [Token|Fixed])
    ;   solver_propagate(Solver, Token0, [Count|Rows], [Token|Fixed])
    ),
    setarg(2, State, Token).

%!  ask(+Query, +Request, -Reply) is semidet.

ask(Query, Request, Reply) :-
    state(state(Solver, Token, _, _)),
    ask(Query, Solver, Token, Request, Reply).

ask(domain, S, T, Id, Domain)       :- solver_domain(S, T, Id, Domain).
ask(lower_bound, S, T, Form, Bound) :- solver_lower_bound(S, T, Form, Bound).
ask(least, S, T, Form, Least)       :- solver_least(S, T, Form, Least).
ask(check, S, T, _, Reply)          :- solver_check(S, T, [], Reply).
ask(solutions, S, T, _, Lists)      :- solver_solutions(S, T, [], Lists).
