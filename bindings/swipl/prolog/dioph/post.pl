:- module(dioph_post,
          [ post/1,                     % +Goal
            post_rows/2,                % +Effort, +Rows
            post_solver_rows/2,         % +Effort, +SolverRows
            current_record/2,           % +Var, -Record
            solver_form/2,              % +Terms, -Form
            revive/1,                   % +Term
            unified/2,                  % +Record, +Value
            must_not_wait/1             % +Term
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(domains).
:- use_module(linear).
:- use_module(store).

/** <module> Posting constraints, binding what they fix, and waking what waits

A row is in(Terms, Low, High) or out(Terms, Low, High). Each variable keeps the user's goals that mention it,
as goal(Seen, Kind, Goal), so that a copy of it can post them again. Kind is `domain` if the variable's domain
says all that the goal does, `exclusion` for other disequalities, and otherwise `other`.
*/

%!  post(+Goal) is semidet.

post(Goal) :-
    translate(Goal, Rows, Operations),
    (   Operations == [],
        Rows = [Row],
        is_arithmetic(Row)
    ->  arithmetic(Row)
    ;   term_variables(Goal, Vars),
        kind(Vars, Rows, Operations, Kind),
        state(State),
        remember(Vars, State, goal(_, Kind, Goal)),
        solver_rows(Rows, SolverRows),
        post_solver_rows(State, settle, SolverRows),
        start_operations(Operations)
    ).

kind(Vars, Rows, Operations, Kind) :-
    (   Operations == [], Vars = [_]
    ->  Kind = domain
    ;   Operations == [], Rows = [out(_, _, _)|_]
    ->  Kind = exclusion
    ;   Kind = other
    ).

% Copies among the variables are posted first, which may bind some.
remember([], _, _).
remember([X|Vars], State, Entry) :-
    (   integer(X)
    ->  remember(Vars, State, Entry)
    ;   get_attr(X, dioph, Record)
    ->  (   is_current(State, Record)
        ->  Record = v(_, _, Goals, _),
            setarg(3, Record, [Entry|Goals]),
            remember(Vars, State, Entry)
        ;   revive(X),
            remember([X|Vars], State, Entry)
        )
    ;   register(State, X, [Entry], _),
        remember(Vars, State, Entry)
    ).

% Plain arithmetic needs no solver.
is_arithmetic(out([], _, _)).
is_arithmetic(in(Terms, Low, High)) :-
    (   Terms == []
    ->  true
    ;   Low == High, Terms = [A, _], A =\= 0
    ).

arithmetic(out(_, Low, High)) :-
    \+ within(Low, High).
arithmetic(in(Terms, Low, High)) :-
    (   Terms = [A, X]
    ->  Low mod A =:= 0,
        X is Low // A
    ;   within(Low, High)
    ).

within(Low, High) :-
    ( Low == inf -> true ; Low =< 0 ),
    ( High == sup -> true ; High >= 0 ).

translate(compare(Relation, A, B), [Row], Operations) :-
    linear(A-B, Terms, Constant, Operations, []),
    Value is -Constant,
    comparison(Relation, Terms, Value, Row).
translate(in(X, Intervals), Rows, []) :-
    (   Intervals = [Low-_|_]
    ->  last(Intervals, _-High),
        complement(Intervals, Gaps),
        convlist(hole(X), Gaps, Holes),
        maplist(without_known, [in([1, X], Low, High)|Holes], Rows)
    ;   Rows = [in([], 1, 1)]
    ).
translate(different(Xs), Rows, []) :-
    phrase(pairs(Xs), Rows).

comparison(#=, Terms, V, in(Terms, V, V)).
comparison(#\=, Terms, V, out(Terms, V, V)).
comparison(#=<, Terms, V, in(Terms, inf, V)).
comparison(#>=, Terms, V, in(Terms, V, sup)).
comparison(#<, Terms, V, in(Terms, inf, W)) :- W is V - 1.
comparison(#>, Terms, V, in(Terms, W, sup)) :- W is V + 1.

hole(X, Low-High, out([1, X], Low, High)) :-
    integer(Low),
    integer(High).

pairs([]) --> [].
pairs([X|Xs]) --> foldl(apart(X), Xs), pairs(Xs).

apart(X, Y) --> [out([1, X, -1, Y], 0, 0)].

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

%!  unified(+Record, +Value) is semidet.
%
%   The variable of Record has been bound to Value.

unified(Record, Value) :-
    Record = v(Id, _, Goals, Waiting),
    state(State),
    (   integer(Value),
        is_current(State, Record)
    ->  post_solver_rows(State, settle, [[0, Value, Value, 1, Id]]),
        wake(Waiting)
    ;   must_be_integer_or_var(Value),
        \+ is_current(State, Record)
    ->  revive(Goals, Goals)
    ;   get_attr(Value, dioph, Other)
    ->  (   is_current(Other)
        ->  alias(Record, Other)
        ;   put_attr(Value, dioph, Record),
            arg(3, Other, Copied),
            revive(Copied, Copied)
        )
    ;   put_attr(Value, dioph, Record)
    ).

% Disequalities are posted again, so that X #\= Y fails when X and Y become one.
alias(v(Id, _, Goals, Waiting), Other) :-
    Other = v(OtherId, _, OtherGoals, OtherWaiting),
    append(Goals, OtherGoals, AllGoals),
    append(Waiting, OtherWaiting, AllWaiting),
    setarg(3, Other, AllGoals),
    setarg(4, Other, AllWaiting),
    foldl(collapsed_rows, Goals, Rows, []),
    solver_rows(Rows, SolverRows),
    post_solver_rows(settle, [[0, 0, 0, 1, Id, -1, OtherId]|SolverRows]).

collapsed_rows(goal(_, Kind, Goal), Rows, Rest) :-
    (   Kind == exclusion,
        term_variables(Goal, Vars),
        \+ ( member(X, Vars), \+ current_record(X, _) )
    ->  translate(Goal, All, _),
        include(repeats_variable, All, Collapsed),
        append(Collapsed, Rest, Rows)
    ;   Rows = Rest
    ).

repeats_variable(out(Terms, _, _)) :-
    include(var, Terms, Occurrences),
    term_variables(Terms, Vars),
    \+ same_length(Occurrences, Vars).

%!  revive(+Term) is semidet.
%
%   Post the goals of all copied variables that Term leads to.

revive(Term) :-
    (   term_variables(Term, Vars),
        member(X, Vars),
        get_attr(X, dioph, Record),
        \+ is_current(Record)
    ->  revive(Term, [])
    ;   true
    ).

revive(Term, Goals0) :-
    term_attvars(Term, Vars),
    foldl(strip_copy, Vars, Goals0, Goals),
    maplist(post_again, Goals).

strip_copy(X, Goals0, Goals) :-
    (   get_attr(X, dioph, Record),
        \+ is_current(Record)
    ->  arg(3, Record, Own),
        reverse(Own, Oldest),
        append(Oldest, Goals0, Goals),
        del_attr(X, dioph)
    ;   Goals = Goals0
    ).

post_again(goal(Seen, _, Goal)) :-
    (   var(Seen)
    ->  Seen = seen,
        post(Goal)
    ;   true
    ).

                 /*******************************
                 *     PRODUCTS AND QUOTIENTS   *
                 *******************************/

start_operations([]).
start_operations([operation(Name, Left, Right, Z)|Operations]) :-
    operand(Left, X),
    operand(Right, Y),
    (   Name == (*)
    ->  bound_product(X, Y, Z),
        wait([X, Y], product(X, Y, Z))
    ;   post_rows(settle, [out([1, Y], 0, 0)]),
        wait([Y], divide(Name, X, Y, Z))
    ),
    start_operations(Operations).

operand(Terms-Constant, X) :-
    (   Terms == []
    ->  X = Constant
    ;   Terms = [1, Y], Constant =:= 0
    ->  X = Y
    ;   Value is -Constant,
        post_rows(settle, [in([-1, X|Terms], Value, Value)])
    ).

% Runs Goal once one of Vars is known.
wait(Vars, Goal) :-
    (   member(X, Vars),
        integer(X)
    ->  call(Goal)
    ;   maplist(record, Vars, Records),
        maplist(add_waiting(waiting(_, Goal)), Records),
        post_solver_rows(propagate, [])
    ).

add_waiting(Entry, Record) :-
    arg(4, Record, Waiting),
    setarg(4, Record, [Entry|Waiting]).

wake([]).
wake([waiting(Woken, Goal)|Waiting]) :-
    (   var(Woken)
    ->  Woken = woken,
        call(Goal)
    ;   true
    ),
    wake(Waiting).

%!  must_not_wait(+Term) is det.
%
%   Raise an error if a product or quotient that Term leads to is still waiting.

must_not_wait(Term) :-
    term_attvars(Term, Vars),
    (   member(X, Vars),
        get_attr(X, dioph, v(_, _, _, Waiting)),
        member(waiting(Woken, _), Waiting),
        var(Woken)
    ->  throw(error(instantiation_error, context(_, 'a product or a quotient is still waiting')))
    ;   true
    ).

product(X, Y, Z) :-
    (   integer(X)
    ->  post_rows(settle, [in([X, Y, -1, Z], 0, 0)])
    ;   post_rows(settle, [in([Y, X, -1, Z], 0, 0)])
    ).

% So that a product of finite domains can be labeled.
bound_product(X, Y, Z) :-
    (   bounds(X, A, B), bounds(Y, C, D),
        maplist(integer, [A, B, C, D])
    ->  Low is min(min(A*C, A*D), min(B*C, B*D)),
        High is max(max(A*C, A*D), max(B*C, B*D)),
        post_rows(settle, [in([1, Z], Low, High)])
    ;   true
    ).

bounds(X, Low, High) :-
    (   integer(X)
    ->  Low = X, High = X
    ;   get_attr(X, dioph, v(Id, _, _, _)),
        ask(domain, Id, [_, Low, High|_])
    ).

divide(Name, X, D, Z) :-
    D =\= 0,
    (   memberchk(Name, [div, //]) -> Q = Z ; R = Z ),
    Most is abs(D) - 1,
    Least is -Most,
    Split = in([1, X, -1, R, Negated, Q], 0, 0),
    Negated is -D,
    (   memberchk(Name, [div, mod])
    ->  (   D > 0
        ->  post_rows(settle, [Split, in([1, R], 0, Most)])
        ;   post_rows(settle, [Split, in([1, R], Least, 0)])
        )
    ;   post_rows(settle, [Split, in([1, R], Least, Most)]),
        truncate(X, D, Q, R)
    ).

% The remainder has the sign of X. If that is open, the quotient or X must become known first.
truncate(X, D, Q, R) :-
    (   integer(Q)
    ->  Sign is sign(Q*D)
    ;   never_negative(1, X)
    ->  Sign = 1
    ;   never_negative(-1, X)
    ->  Sign = -1
    ;   true
    ),
    (   var(Sign)
    ->  wait([X, Q], truncate(X, D, Q, R))
    ;   post_rows(settle, [in([Sign, R], 0, sup)])
    ).

never_negative(Sign, X) :-
    (   solver_form([Sign, X], Form)
    ->  ask(lower_bound, Form, Bound),
        integer(Bound),
        Bound >= 0
    ;   Sign*X >= 0
    ).
