:- module(dioph_linear,
          [ linear//3                   % +Expr, -Terms, -Constant
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(domains).

/** <module> From arithmetic expressions to sums

A sum is a flat list [Coefficient, Var, ...] and a constant. What is not linear as it stands becomes a fresh
variable, and the grammar emits operation(Name, Left, Right, Result) with Left and Right as Terms-Constant.
*/

%!  linear(+Expr, -Terms, -Constant)// is det.

linear(Expr, Terms, Constant, Operations0, Operations) :-
    sum(Expr, 1, Terms, [], 0, Constant, Operations0, Operations).

% sum(+Expr, +Factor, -Terms, ?Tail, +Constant0, -Constant)//
sum(E, F, Ts0, Ts, C0, C, Os0, Os) :-
    (   var(E)
    ->  Ts0 = [F, E|Ts], C = C0, Os = Os0
    ;   integer(E)
    ->  Ts0 = Ts, C is C0 + F*E, Os = Os0
    ;   compound_sum(E, F, Ts0, Ts, C0, C, Os0, Os)
    ).

compound_sum(A+B, F, Ts0, Ts, C0, C) --> !,
    sum(A, F, Ts0, Ts1, C0, C1),
    sum(B, F, Ts1, Ts, C1, C).
compound_sum(A-B, F, Ts0, Ts, C0, C) --> !,
    sum(A, F, Ts0, Ts1, C0, C1),
    { G is -F },
    sum(B, G, Ts1, Ts, C1, C).
compound_sum(-A, F, Ts0, Ts, C0, C) --> !,
    { G is -F },
    sum(A, G, Ts0, Ts, C0, C).
compound_sum(A*B, F, Ts0, Ts, C0, C) --> !,
    linear(A, TsA, CA),
    (   { TsA == [] }
    ->  { G is F*CA },
        sum(B, G, Ts0, Ts, C0, C)
    ;   linear(B, TsB, CB),
        (   { TsB == [] }
        ->  { G is F*CB, scaled(TsA, G, Ts0, Ts), C is C0 + G*CA }
        ;   [operation(*, TsA-CA, TsB-CB, Z)],
            { Ts0 = [F, Z|Ts], C = C0 }
        )
    ).
compound_sum(E, F, Ts0, Ts, C0, C) --> { marked_variable(E, X) }, !,
    { must_be_integer_or_var(X) },
    sum(X, F, Ts0, Ts, C0, C).
compound_sum(E, F, Ts0, Ts, C0, C) --> { division(E, Name, A, B) }, !,
    linear(A, TsA, CA),
    linear(B, TsB, CB),
    (   { TsA == [], TsB == [], CB =\= 0 }
    ->  { Known =.. [Name, CA, CB], Ts0 = Ts, C is C0 + F*Known }
    ;   [operation(Name, TsA-CA, TsB-CB, Z)],
        { Ts0 = [F, Z|Ts], C = C0 }
    ).
compound_sum(E, F, Ts, Ts, C0, C) -->
    (   { known_only(E), ground(E), E =.. [Name|Args], maplist(constant, Args, Values),
          Known =.. [Name|Values], catch(Value is Known, error(type_error(_, _), _), fail), integer(Value)
        }
    ->  { C is C0 + F*Value }
    ;   { unsupported(E) }
    ).

constant(Expr, Value) :-
    linear(Expr, [], Value, [], []).

scaled([], _, Ts, Ts).
scaled([A, X|Terms], F, [B, X|Ts0], Ts) :-
    B is A*F,
    scaled(Terms, F, Ts0, Ts).

marked_variable(?(X), X).
marked_variable(#(X), X).

division(A mod B, mod, A, B).
division(A div B, div, A, B).
division(A // B, //, A, B).
division(A rem B, rem, A, B).

known_only(_^_).
known_only(abs(_)).
known_only(min(_, _)).
known_only(max(_, _)).

unsupported(E) :-
    (   known_only(E)
    ->  functor(E, Name, Arity),
        throw(error(domain_error(linear_expression, E), context(Name/Arity, 'it is supported on known integers only')))
    ;   domain_error(linear_expression, E)
    ).
