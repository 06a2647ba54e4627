:- module(dioph_post,
          [ post/1,                     % +Goal
            make_known/1,               % ?X
            revive/1,                   % +Term
            unified/2                   % +Record, +Value
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(domains).
:- use_module(linear).
:- use_module(operations).
:- use_module(rows).
:- use_module(store).

/** <module> Posting the user's goals, and posting them again for copies and unifications

Each variable keeps the goals that mention it, as goal(Seen, Kind, Goal). Kind is `domain` if the variable's domain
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

%!  make_known(?X) is det.
%
%   Give X a number in the solver, if it is a plain variable.

make_known(X) :-
    (   var(X), \+ get_attr(X, dioph, _)
    ->  post(in(X, [inf-sup]))
    ;   true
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
