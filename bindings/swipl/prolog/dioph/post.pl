:- module(dioph_post,
          [ post/1,                     % +Goal
            post_pair/3,                % +X, +Y, +Goal
            post_domain/2,              % +Xs, +Domain
            is_alone/1,                 % @X
            make_known/1                % +Term
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(copies).
:- use_module(domains).
:- use_module(operators).
:- use_module(prepare).
:- use_module(renewal).
:- use_module(store).

/** <module> Posting the user's goals
*/

%!  post(+Goal) is semidet.

post(Goal) :-
    roomy_state(Goal, State),
    term_variables(Goal, Vars),
    (   has_no_copy(Vars, State)
    ->  record(State, Goal, Vars, Entry, Domains, []),
        send(State, Domains, Goal, IsRead),
        (   IsRead == true
        ->  true
        ;   prepared(Goal, Readable),
            Entry = goal(seen, _, _),
            record(State, Readable, Vars, _, [], []),
            send(State, Domains, Readable, true)
        )
    ;   revive(Vars, []),
        post(Goal)
    ).

%!  post_pair(+X, +Y, +Goal) is semidet.
%
%   The same for a readable goal on two variables, which has just been built of them.

post_pair(X, Y, Goal) :-
    send_pair(X, Y, Goal, IsSent),
    (   IsSent == true -> true ; post(Goal) ).

%!  is_alone(@X) is semidet.
%
%   X is a variable that has at most a domain.

is_alone(X) :-
    var(X),
    \+ get_attr(X, dioph, v(_, _, _)).

%!  post_domain(+Xs, +Domain) is semidet.
%
%   Domain is in normal form. The solver hears of it only for the variables that it has, or that need a union cut.

post_domain(Xs, Domain) :-
    restrict(Xs, Domain, Others),
    (   Others == [] -> true ; send_domain(Others, Domain) ).

restrict([], _, []).
restrict([X|Xs], Domain, Others0) :-
    (   integer(X)
    ->  contains(Domain, X),
        Others0 = Others
    ;   get_attr(X, dioph, Attribute)
    ->  (   Attribute = domain(Old),
            overlap(Old, Domain, New)
        ->  set_domain(X, New),
            Others0 = Others
        ;   Others0 = [X|Others]
        )
    ;   set_domain(X, Domain),
        Others0 = Others
    ),
    restrict(Xs, Domain, Others).

set_domain(X, Domain) :-
    (   Domain = Low..High, integer(Low), integer(High), Low >= High
    ->  Low =:= High,
        del_attr(X, dioph),
        X = Low
    ;   put_attr(X, dioph, domain(Domain))
    ).

% Each variable keeps only its own part of the goal.
send_domain(Xs, Domain) :-
    roomy_state(Xs, State),
    term_variables(Xs, Vars),
    (   has_no_copy(Vars, State)
    ->  foldl(record_domain(State, Domain), Vars, Domains, []),
        send(State, Domains, Xs ins Domain, true)
    ;   revive(Vars, []),
        send_domain(Xs, Domain)
    ).

record_domain(State, Domain, X, Domains, Tail) :-
    record(State, X in Domain, [X], _, Domains, Tail).

%!  make_known(+Term) is semidet.
%
%   Make the variables of Term current.

make_known(Term) :-
    term_variables(Term, Vars),
    state(Old),
    (   are_current(Vars, Old)
    ->  true
    ;   roomy_state(Vars, State),
        maplist(make_integer, Vars),
        (   has_no_copy(Vars, State)
        ->  enrol(Vars, State, none, Domains, []),
            send(State, Domains, 0 #= 0, true)
        ;   revive(Vars, [])
        ),
        make_known(Vars)
    ).

are_current([], _).
are_current([X|Xs], State) :-
    get_attr(X, dioph, Record),
    is_current(State, Record),
    are_current(Xs, State).

make_integer(X) :-
    (   get_attr(X, dioph, _) -> true ; put_attr(X, dioph, domain(inf..sup)) ).
