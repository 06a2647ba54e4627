:- module(dioph_store,
          [ state/1,                    % -State
            start_private_store/0,
            has_no_copy/2,              % +Vars, +State
            record/6,                   % +State, +Goal, +Vars, -Entry, -Domains, ?Tail
            enrol/5,                    % +Vars, +State, +Entry, -Domains, ?Tail
            is_current/2,               % +State, +Record
            current_record/2,           % +Var, -Record
            id/2,                       % +Var, -Id
            variable/2,                 % +Id, -Var
            send/4,                     % +State, +Domains, +Goal, -IsRead
            send_pair/4,                % +X, +Y, +Goal, -IsSent
            send_again/4,               % +State, +Domains, +Goals, -IsRead
            assign/3,                   % +State, +Id, +Value
            start_labeling/1,           % +Request
            next_solution/1,            % +Vars
            watch/0,
            is_watched/0,
            ask/3,                      % +Query, +Request, -Reply
            ask/4                       % +State, +Query, +Request, -Reply
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(lists)).
:- use_module(hooks).
:- use_module(operators).
:- use_foreign_library(foreign(dioph)).
:- create_prolog_flag(dioph_posting, decide, [type(atom), keep(true)]).
:- create_prolog_flag(dioph_mode, auto, [type(atom), keep(true)]).
:- initialization(( current_prolog_flag(gmp_version, _) -> solver_use_gmp ; true ), now).

/** <module> The link between Prolog's backtracking and the solver's trail

Each thread or engine has one solver. A backtrackable global holds state(Solver, Token, Count, Table, IsWatched,
IsCrowded, IsHeld): the token of the solver's current frame, the number of variables, the record of each by its number,
whether some constraint lives in Prolog, and whether the solver should and may be renewed.

A variable that has only a domain has the attribute domain(Domain), and the solver has not heard of it. Any other has its
record, v(Id, Var, Entries). Copying a term copies its records but not the table, which is how a copy is told from the
original.

The entries are the goals that mention the variable, newest first, as goal(Seen, Goal, Vars). They say all that the solver
knows. One whose Seen is bound has been dealt with.
*/

state(State) :-
    b_getval('$dioph_state', Value),
    (   compound(Value) -> State = Value ; start(Value, false, State) ).

% Below all states, the global holds the thread's first solver.
:- multifile user:exception/3.

user:exception(undefined_global_variable, '$dioph_state', retry) :-
    solver_new(Solver),
    nb_setval('$dioph_state', Solver).

start(Solver, IsWatched, State) :-
    functor(Table, table, 16),
    State = state(Solver, 0, 0, Table, IsWatched, false, false),
    b_setval('$dioph_state', State).

%!  start_private_store is det.
%
%   Until backtracking, use a new and empty solver. All constrained variables count as copies meanwhile.

start_private_store :-
    state(state(_, _, _, _, IsWatched, _, _)),
    solver_new(Solver),
    start(Solver, IsWatched, _).

%!  has_no_copy(+Vars, +State) is semidet.

has_no_copy(Vars, state(_, _, _, Table, _, _, _)) :-
    originals(Vars, Table).

originals([], _).
originals([X|Xs], Table) :-
    (   get_attr(X, dioph, Record), Record = v(Id, _, _)
    ->  arg(Id, Table, Known),
        same_term(Known, Record)
    ;   true
    ),
    originals(Xs, Table).

%!  record(+State, +Goal, +Vars, -Entry, -Domains, ?Tail) is det.
%!  enrol(+Vars, +State, +Entry, -Domains, ?Tail) is det.
%
%   Give variables, which are no copies, a number and an entry, unless that is `none`. Domains has Id-Domain for those that
%   had only a domain; the solver must get them with the next goal.
%
%   nb_setarg/3 does not copy a bare attributed variable, so backtracking takes from it whatever was trailed. Hence
%   nothing here changes under a choice point, and an entry refers to the attributed cells, not to those bound to them.

record(State, Goal, Vars, Entry, Domains, Tail) :-
    Entry = goal(_, Kept, Own),
    enrol(Vars, State, Entry, Domains, Tail),
    copy_term_nat(Vars-Goal, Copy),
    Copy = Own-Kept,
    Own = Vars.

enrol([], _, _, Domains, Domains).
enrol([X|Vars], State, Entry, Domains0, Domains) :-
    (   get_attr(X, dioph, Attribute)
    ->  (   Attribute = v(_, _, Entries)
        ->  (   Entry == none -> true ; setarg(3, Attribute, [Entry|Entries]) ),
            Domains0 = Domains1
        ;   Attribute = domain(Domain),
            Own = [goal(_, X in Domain, [X])],
            (   Entry == none -> register(State, X, Own, Id) ; register(State, X, [Entry|Own], Id) ),
            Domains0 = [Id-Domain|Domains1]
        )
    ;   register(State, X, [Entry], _),
        Domains0 = Domains1
    ),
    enrol(Vars, State, Entry, Domains1, Domains).

register(State, X, Entries, Id) :-
    State = state(_, _, Count, Table0, _, _, _),
    Id is Count + 1,
    setarg(3, State, Id),
    (   arg(Id, Table0, Slot)
    ->  true
    ;   Table0 =.. [Name|Records],
        length(Spare, Count),
        append(Records, Spare, All),
        Table =.. [Name|All],
        setarg(4, State, Table),
        arg(Id, Table, Slot)
    ),
    put_attr(X, dioph, Record),
    Record = v(Id, X, Entries),
    Slot = Record.

%!  is_current(+State, +Record) is semidet.
%!  current_record(+Var, -Record) is semidet.
%
%   The solver knows this record; it is not a copy.

is_current(state(_, _, _, Table, _, _, _), Record) :-
    Record = v(Id, _, _),
    arg(Id, Table, Known),
    same_term(Known, Record).

current_record(X, Record) :-
    get_attr(X, dioph, Own),
    state(State),
    is_current(State, Own),
    Record = Own.

id(X, Id) :-
    get_attr(X, dioph, v(Id, _, _)).

variable(Id, X) :-
    state(State),
    arg(4, State, Table),
    arg(Id, Table, v(_, X, _)).

%!  watch is det.
%!  is_watched is semidet.
%
%   From watch/0 on, Prolog has goals to run when domains change.

watch :-
    state(State),
    setarg(5, State, true).

is_watched :-
    state(State),
    arg(5, State, true).

%!  send(+State, +Domains, +Goal, -IsRead) is semidet.
%!  send_again(+State, +Domains, +Goals, -IsRead) is semidet.
%!  assign(+State, +Id, +Value) is semidet.
%
%   Post in a new frame, and bind the variables that this fixes. Nothing happens if the solver cannot read a goal.

send(State, Domains, Goal, IsRead) :-
    State = state(Solver, Token, Count, _, _, _, _),
    solver_post(Solver, Token, post(Count, Domains, Goal), Frame),
    (   Frame == [] -> IsRead = false ; IsRead = true, enter(Frame, State) ).

send_again(State, Domains, Goals, IsRead) :-
    State = state(Solver, Token, Count, _, _, _, _),
    solver_post_again(Solver, Token, post(Count, Domains, Goals), Frame),
    (   Frame == [] -> IsRead = false ; IsRead = true, enter(Frame, State) ).

assign(State, Id, Value) :-
    State = state(Solver, Token, _, _, _, _, _),
    solver_assign(Solver, Token, Id-Value, Frame),
    enter(Frame, State).

%!  send_pair(+X, +Y, +Goal, -IsSent) is semidet.
%
%   record/6 and send/4 for a readable goal that needs no copy, if its two variables are current and the store is not
%   crowded. Each call of a predicate shows in the time of a post, so this makes few.

send_pair(X, Y, Goal, IsSent) :-
    b_getval('$dioph_state', State),
    (   State = state(Solver, Token, _, Table, false, false, _),
        get_attr(X, dioph, First), First = v(I, _, Older), arg(I, Table, FirstKnown), same_term(FirstKnown, First),
        get_attr(Y, dioph, Last), Last = v(J, _, Newer), arg(J, Table, LastKnown), same_term(LastKnown, Last)
    ->  IsSent = true,
        Entry = goal(_, Goal, [X, Y]),
        setarg(3, First, [Entry|Older]),
        setarg(3, Last, [Entry|Newer]),
        solver_post_goal(Solver, Token, Goal, Frame),
        (   integer(Frame) -> setarg(2, State, Frame) ; enter(Frame, State) )
    ;   IsSent = false
    ).

% The goals that wake may renew the store, so this keeps to the table that the frame speaks of.
enter([Token|Fixed], State) :-
    setarg(2, State, Token),
    State = state(Solver, _, _, Table, IsWatched, _, _),
    (   IsWatched == false
    ->  (   Fixed == [] -> true ; bind(Fixed, Table, State) )
    ;   solver_narrowed(Solver, Token, [], Narrowed),
        bind(Fixed, Table, State),
        wake(Narrowed, Table)
    ).

bind([], _, _).
bind([Id, Value|Fixed], Table, State) :-
    (   arg(Id, Table, Record)
    ->  Record = v(_, X, _),
        (   Value = [Other]
        ->  arg(Other, Table, v(_, X, _))
        ;   get_attr(X, dioph, Own),
            same_term(Own, Record)
        ->  del_attr(X, dioph),             % the solver need not hear of its own news
            X = Value
        ;   X = Value
        )
    ;   setarg(6, State, true)
    ),
    bind(Fixed, Table, State).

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
    state(State),
    ask(State, labeling, Request, [Token]),
    setarg(2, State, Token).

next_solution(Vars) :-
    state(State),
    (   ask(State, labels_all, Vars, _)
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
    State = state(Solver, Token, _, _, _, _, _),
    solver_next_values(Solver, Token, [], [IsLast, Next|Values]),
    (   IsLast == 1
    ->  setarg(2, State, Next), Vars = Values
    ;   (   setarg(2, State, Next), Vars = Values
        ;   next_values(State, Vars)
        )
    ).

next_frame(State) :-
    State = state(Solver, Token, _, _, _, _, _),
    solver_next(Solver, Token, [], [IsLast|Frame]),
    (   IsLast == 1
    ->  enter(Frame, State)
    ;   (   enter(Frame, State)
        ;   next_frame(State)
        )
    ).

%!  ask(+Query, +Request, -Reply) is semidet.
%!  ask(+State, +Query, +Request, -Reply) is semidet.
%
%   The variables of Request must be current.

ask(Query, Request, Reply) :-
    state(State),
    ask(State, Query, Request, Reply).

ask(state(Solver, Token, _, _, _, _, _), Query, Request, Reply) :-
    query(Query, Solver, Token, Request, Reply).

query(domain, S, T, Id, Domain)       :- solver_domain(S, T, Id, Domain).
query(labeling, S, T, Request, Frame) :- solver_labeling(S, T, Request, Frame).
query(choice, S, T, Request, Choice)  :- solver_choice(S, T, Request, Choice).
query(best, S, T, _, Values)          :- solver_best(S, T, [], Values).
query(is_global, S, T, Goal, Reply)   :- solver_is_global(S, T, Goal, Reply).
query(labels_all, S, T, Vars, Reply)  :- solver_labels_all(S, T, Vars, Reply).
query(lower_bound, S, T, Expr, Bound) :- solver_lower_bound(S, T, Expr, Bound).
query(least, S, T, Expr, Least)       :- solver_least(S, T, Expr, Least).
query(count, S, T, Ids, Count)        :- solver_count(S, T, Ids, Count).
query(projection, S, T, Ids, Cases)   :- solver_projection(S, T, Ids, Cases).
query(check, S, T, _, Reply)          :- solver_check(S, T, [], Reply).
query(solutions, S, T, _, Lists)      :- solver_solutions(S, T, [], Lists).
query(implied, S, T, Request, Bits)   :- solver_implied(S, T, Request, Bits).
query(statistics, S, T, _, Counters)  :- solver_statistics(S, T, [], Counters).
query(open_count, S, T, _, Count)     :- solver_open_count(S, T, [], Count).
query(carry, S, T, Request, Solver)   :- solver_carry(S, T, Request, Solver).
query(empty, _, _, _, Solver)         :- solver_new(Solver).
query(supersede, S, T, Bytes, Reply)  :- solver_supersede(S, T, Bytes, Reply).
query(collected, S, T, _, Reply)      :- solver_collected(S, T, [], Reply).
