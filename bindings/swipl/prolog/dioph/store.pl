:- module(dioph_store,
          [ state/1,                    % -State
            register/4,                 % +State, +Var, +Goals, -Record
            is_current/1,               % +Record
            is_current/2,               % +State, +Record
            current_record/2,           % +Var, -Record
            send/3,                     % +State, +Goal, -IsRead
            start_labeling/1,           % +Request
            next_solution/1,            % +Vars
            watch/0,
            is_watched/0,
            must_not_wait/0,
            variable/2,                 % +Id, -Var
            ask/3,                      % +Query, +Request, -Reply
            start_private_store/0
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(lists)).
:- use_module(hooks).
:- use_foreign_library(foreign(dioph)).

/** <module> The link between Prolog's backtracking and the solver's trail

Each thread or engine has one solver. A backtrackable global holds state(Solver, Token, Count, Table,
Watched): the token of the solver's current frame, the number of variables, the record of each by its number, and
whether some constraint lives in Prolog.

A record is v(Id, Var, Goals), and is also the variable's attribute. Copying a term copies its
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
    State = state(Solver, 0, 0, Table, false),
    b_setval('$dioph_state', State).

%!  start_private_store is det.
%
%   Until backtracking, use a new and empty solver. All constrained variables count as copies meanwhile.

start_private_store :-
    solver_new(Solver),
    start(Solver, _).

%!  register(+State, +Var, +Goals, -Record) is det.
%
%   Give Var a number. The solver learns of it at the next send/3.

register(State, Var, Goals, Record) :-
    State = state(_, _, Count, Table0, _),
    Id is Count + 1,
    setarg(3, State, Id),
    Record = v(Id, Var, Goals),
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

is_current(state(_, _, _, Table, _), Record) :-
    Record = v(Id, _, _),
    arg(Id, Table, Known),
    same_term(Known, Record).

%!  current_record(+Var, -Record) is semidet.
%
%   Var is constrained and not a copy.

current_record(X, Record) :-
    get_attr(X, dioph, Own),
    is_current(Own),
    Record = Own.

variable(Id, X) :-
    state(state(_, _, _, Table, _)),
    arg(Id, Table, v(_, X, _)).

%!  watch is det.
%!  is_watched is semidet.
%
%   From watch/0 on, Prolog has goals to run when domains change.

watch :-
    state(State),
    setarg(5, State, true).

is_watched :-
    state(state(_, _, _, _, true)).

%!  must_not_wait is det.
%
%   Raise an error if the solver does not have all constraints.

must_not_wait :-
    (   is_watched,
        state(state(_, _, _, Table, _)),
        arg(_, Table, Record),
        nonvar(Record),
        Record = v(_, X, _),
        ( get_attr(X, when, _) ; get_attr(X, dioph_hooks, _) )
    ->  throw(error(instantiation_error, context(_, 'a function on bits, or a custom propagator, is still waiting')))
    ;   true
    ).

%!  send(+State, +Goal, -IsRead) is semidet.
%
%   Post Goal in a new frame, and bind the variables that it fixes. Nothing happens if the solver cannot read it.

send(State, Goal, IsRead) :-
    State = state(Solver, Token, Count, _, _),
    solver_post(Solver, Token, Count-Goal, Frame),
    (   Frame == []
    ->  IsRead = false
    ;   IsRead = true,
        (   Frame = [Next], arg(5, State, false) -> setarg(2, State, Next) ; enter(Frame, State) )
    ).

enter([Token|Fixed], State) :-
    setarg(2, State, Token),
    State = state(Solver, _, _, Table, Watched),
    (   Watched == false
    ->  bind(Fixed, Table)
    ;   solver_narrowed(Solver, Token, [], Narrowed),
        bind(Fixed, Table),
        wake(Narrowed, Table)
    ).

bind([], _).
bind([Id, Value|Fixed], Table) :-
    arg(Id, Table, Record),
    Record = v(_, X, _),
    (   var(X),
        get_attr(X, dioph, Own),
        same_term(Own, Record)
    ->  del_attr(X, dioph)              % the solver need not hear of its own news
    ;   true
    ),
    X = Value,
    bind(Fixed, Table).

wake([], _).
wake([Id|Ids], Table) :-
    arg(Id, Table, v(_, X, _)),
    run_propagators(X),
    wake(Ids, Table).

%!  start_labeling(+Request) is semidet.
%!  next_solution(+Vars) is nondet.
%
%   Labeling in the solver. The start fails if a domain is infinite. Vars are those of the request.

start_labeling(Request) :-
    ask(labeling, Request, [Token|_]),
    state(State),
    setarg(2, State, Token).

next_solution(Vars) :-
    state(State),
    State = state(Solver, Token, _, _, _),
    (   solver_labels_all(Solver, Token, Vars, _)
    ->  release(Vars),
        next_values(State, Vars)
    ;   next_frame(State)
    ).

% Where no other variable is open, the solver need not hear of any again, and can bind them all at once.
release([]).
release([X|Xs]) :-
    del_attr(X, dioph),
    release(Xs).

next_values(State, Vars) :-
    State = state(Solver, Token, _, _, _),
    solver_next_values(Solver, Token, [], [IsLast, Next|Values]),
    (   IsLast == 1
    ->  setarg(2, State, Next), Vars = Values
    ;   (   setarg(2, State, Next), Vars = Values
        ;   next_values(State, Vars)
        )
    ).

next_frame(State) :-
    State = state(Solver, Token, _, _, _),
    solver_next(Solver, Token, [], [IsLast|Frame]),
    (   IsLast == 1
    ->  enter(Frame, State)
    ;   (   enter(Frame, State)
        ;   next_frame(State)
        )
    ).

%!  ask(+Query, +Request, -Reply) is semidet.

ask(Query, Request, Reply) :-
    state(state(Solver, Token, _, _, _)),
    ask(Query, Solver, Token, Request, Reply).

ask(domain, S, T, Id, Domain)       :- solver_domain(S, T, Id, Domain).
ask(labeling, S, T, Request, Frame) :- solver_labeling(S, T, Request, Frame).
ask(lower_bound, S, T, Expr, Bound) :- solver_lower_bound(S, T, Expr, Bound).
ask(least, S, T, Expr, Least)       :- solver_least(S, T, Expr, Least).
ask(count, S, T, Ids, Count)        :- solver_count(S, T, Ids, Count).
ask(projection, S, T, Ids, Cases)   :- solver_projection(S, T, Ids, Cases).
ask(check, S, T, _, Reply)          :- solver_check(S, T, [], Reply).
ask(solutions, S, T, _, Lists)      :- solver_solutions(S, T, [], Lists).
