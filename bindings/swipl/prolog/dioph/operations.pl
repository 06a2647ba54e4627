:- module(dioph_operations,
          [ start_operations/1,         % +Operations
            must_not_wait/1             % +Term
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(rows).
:- use_module(store).

/** <module> Products and quotients, which wait until they are linear
*/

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
        maplist(add_waiting(waiting(_, dioph_operations:Goal)), Records),
        post_solver_rows(propagate, [])
    ).

add_waiting(Entry, Record) :-
    arg(4, Record, Waiting),
    setarg(4, Record, [Entry|Waiting]).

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
