:- module(dioph_post,
          [ post/1,                     % +Goal
            post_domain/2,              % +Xs, +Domain
            post_unrecorded/1,          % +Goal
            make_known/1,               % ?X
            revive/1,                   % +Term
            unified/2                   % +Record, +Value
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(when)).
:- use_module(domains).
:- use_module(operators).
:- use_module(prepare).
:- use_module(store).

/** <module> Posting the user's goals, and posting them again for copies and unifications

Each variable keeps the goals that mention it, newest first, as goal(Seen, Goal). They say all that the solver knows.
*/

%!  post(+Goal) is semidet.

post(Goal) :-
    term_variables(Goal, Vars),
    state(State),
    remember(Vars, State, goal(_, Goal)),
    send(State, Goal, IsRead),
    (   IsRead == true
    ->  true
    ;   phrase(prepared(Goal, Readable), Functions),
        maplist(evaluate_when_known, Functions),
        post_unrecorded(Readable)
    ).

%!  post_domain(+Xs, +Domain) is semidet.
%
%   Domain is in normal form. Each variable keeps only its own part of the goal.

post_domain(Xs, Domain) :-
    state(State),
    remember_domain(Xs, State, Domain),
    send(State, Xs ins Domain, true).

remember_domain([], _, _).
remember_domain([X|Xs], State, Domain) :-
    remember([X], State, goal(_, X in Domain)),
    remember_domain(Xs, State, Domain).

%!  post_unrecorded(+Goal) is semidet.
%
%   For a goal that the recorded ones imply, or that lasts only during a search. It has no copied variable.

post_unrecorded(Goal) :-
    term_variables(Goal, Vars),
    state(State),
    maplist(ensure_registered(State), Vars),
    send(State, Goal, true).

ensure_registered(State, X) :-
    (   get_attr(X, dioph, _) -> true ; register(State, X, [], _) ).

evaluate_when_known(Result = Function) :-
    Function =.. [Name|Expressions],
    maplist(operand, Expressions, Operands),
    Plain =.. [Name|Operands],
    (   ground(Plain)
    ->  Result is Plain
    ;   watch,
        when(ground(Plain), Result is Plain)
    ).

operand(Expression, X) :-
    (   compound(Expression) -> post_unrecorded(X #= Expression) ; X = Expression ).

%!  make_known(?X) is det.
%
%   Give X a number in the solver, if it is a plain variable.

make_known(X) :-
    (   var(X), \+ get_attr(X, dioph, _)
    ->  post_domain([X], inf..sup)
    ;   true
    ).

% Copies among the variables are posted first, which may bind some.
remember([], _, _).
remember([X|Vars], State, Entry) :-
    (   get_attr(X, dioph, Record)
    ->  Record = v(Id, _, Goals),
        State = state(_, _, _, Table, _),
        (   arg(Id, Table, Known), same_term(Known, Record)
        ->  setarg(3, Record, [Entry|Goals]),
            remember(Vars, State, Entry)
        ;   revive(X),
            remember([X|Vars], State, Entry)
        )
    ;   (   var(X) -> register(State, X, [Entry], _) ; true ),
        remember(Vars, State, Entry)
    ).

%!  unified(+Record, +Value) is semidet.
%
%   The variable of Record has been bound to Value.

unified(Record, Value) :-
    Record = v(Id, _, Goals),
    state(State),
    (   integer(Value),
        is_current(State, Record)
    ->  send(State, '$dioph_var'(Id) #= Value, true)
    ;   must_be_integer_or_var(Value),
        \+ is_current(State, Record)
    ->  revive(Goals, Goals)
    ;   get_attr(Value, dioph, Other)
    ->  (   is_current(Other)
        ->  alias(State, Record, Other)
        ;   put_attr(Value, dioph, Record),
            arg(3, Other, Copied),
            revive(Copied, Copied)
        )
    ;   put_attr(Value, dioph, Record)
    ).

% A goal on both variables is posted again, so that X #\= Y fails when X and Y become one.
alias(State, v(Id, X, Goals), Other) :-
    Other = v(OtherId, _, OtherGoals),
    append(Goals, OtherGoals, AllGoals),
    setarg(3, Other, AllGoals),
    include(has_twice(X), Goals, Collapsed),
    send(State, '$dioph_var'(Id) #= '$dioph_var'(OtherId), true),
    maplist(send_again(State), Collapsed).

has_twice(X, goal(_, Goal)) :-
    occurrences_of_var(X, Goal, Count),
    Count > 1.

send_again(State, goal(_, Goal)) :-
    term_variables(Goal, Vars),
    (   maplist(current_record, Vars, _) -> send(State, Goal, _) ; true ).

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
    partition(is_domain, Goals, Domains, Others),
    maplist(post_again, Domains),
    maplist(post_again, Others).

is_domain(goal(_, _ in _)).

strip_copy(X, Goals0, Goals) :-
    (   get_attr(X, dioph, Record),
        \+ is_current(Record)
    ->  arg(3, Record, Own),
        reverse(Own, Oldest),
        append(Oldest, Goals0, Goals),
        del_attr(X, dioph)
    ;   Goals = Goals0
    ).

post_again(goal(Seen, Goal)) :-
    (   var(Seen)
    ->  Seen = seen,
        post(Goal)
    ;   true
    ).
