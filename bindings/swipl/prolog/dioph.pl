:- module(dioph,
          [ op(760, yfx, #<==>),
            op(750, xfy, #==>),
            op(750, yfx, #<==),
            op(740, yfx, #\/),
            op(730, yfx, #\),
            op(720, yfx, #/\),
            op(710,  fy, #\),
            op(700, xfx, #>),
            op(700, xfx, #<),
            op(700, xfx, #>=),
            op(700, xfx, #=<),
            op(700, xfx, #=),
            op(700, xfx, #\=),
            op(700, xfx, in),
            op(700, xfx, ins),
            op(450, xfx, ..),
            (#=)/2, (#\=)/2, (#<)/2, (#=<)/2, (#>)/2, (#>=)/2,
            (in)/2, (ins)/2,
            sum/3, scalar_product/4, all_different/1, all_distinct/1,
            indomain/1, label/1, labeling/2,
            fd_var/1, fd_inf/2, fd_sup/2, fd_dom/2, fd_size/2,
            entailed/1, minimize/1, maximize/1,
            minimal_solutions/3, minimal_solutions/4,
            (#<==>)/2, (#==>)/2, (#<==)/2, (#\/)/2, (#\)/2, (#/\)/2, (#\)/1
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(dioph/bounds).
:- use_module(dioph/domains).
:- use_module(dioph/labeling).
:- use_module(dioph/operations).
:- use_module(dioph/post).
:- use_module(dioph/residual).
:- use_module(dioph/rows).
:- use_module(dioph/solutions).
:- use_module(dioph/store).

/** <module> Exact linear constraints over the integers

For linear programs, this replaces library(clpfd). Posting decides the equations and inequalities, with or
without bounds, and binds the variables that the equations and the propagated bounds fix. Disequalities
propagate and wait. A product waits until one side is known, and a quotient until its divisor is.

    ?- X + Y #= 10, X - Y #= 4.
    X = 7, Y = 3.

    ?- X #> Y, Y #> X.
    false.
*/

%!  #=(?A, ?B) is semidet.
%!  #\=(?A, ?B) is semidet.
%!  #<(?A, ?B) is semidet.
%!  #=<(?A, ?B) is semidet.
%!  #>(?A, ?B) is semidet.
%!  #>=(?A, ?B) is semidet.
%
%   Compare expressions made of integers, variables, +, -, *, mod, div, // and rem.

A #= B :-
    (   known(B, Y)
    ->  (   var(A) -> A = Y ; known(A, X) -> X =:= Y ; relate(#=, A, B) )
    ;   relate(#=, A, B)
    ).
A #\= B :- ( known(A, X), known(B, Y) -> X =\= Y ; relate(#\=, A, B) ).
A #<  B :- ( known(A, X), known(B, Y) -> X <  Y ; relate(#<,  A, B) ).
A #=< B :- ( known(A, X), known(B, Y) -> X =< Y ; relate(#=<, A, B) ).
A #>  B :- ( known(A, X), known(B, Y) -> X >  Y ; relate(#>,  A, B) ).
A #>= B :- ( known(A, X), known(B, Y) -> X >= Y ; relate(#>=, A, B) ).

% Programs use constraints for plain arithmetic all the time, so its commonest forms take a short cut.
known(E, Value) :-
    (   integer(E)
    ->  Value = E
    ;   compound(E),
        known_operation(E, Value)
    ).

known_operation(A+B, Value) :- integer(A), integer(B), Value is A + B.
known_operation(A-B, Value) :- integer(A), integer(B), Value is A - B.
known_operation(A*B, Value) :- integer(A), integer(B), Value is A * B.

relate(Relation, A, B) :-
    Goal = compare(Relation, A, B),
    (   acyclic_term(Goal)
    ->  post(Goal)
    ;   domain_error(acyclic_term, A-B)
    ).

%!  in(?X, +Domain) is semidet.
%!  ins(+Xs, +Domain) is semidet.
%
%   Domain is an integer, Low..High with `inf` and `sup` allowed, or a union A\/B.

X in Domain :-
    [X] ins Domain.

Xs ins Domain :-
    must_be_operands(Xs),
    domain_intervals(Domain, Intervals),
    maplist(restrict(Intervals), Xs).

restrict(Intervals, X) :-
    post(in(X, Intervals)).

%!  sum(+Xs, +Relation, ?Expr) is semidet.
%!  scalar_product(+Coefficients, +Xs, +Relation, ?Expr) is semidet.

sum(Xs, Relation, Expr) :-
    must_be_operands(Xs),
    same_length(Xs, Ones),
    maplist(=(1), Ones),
    scalar_product(Ones, Xs, Relation, Expr).

scalar_product(Coefficients, Xs, Relation, Expr) :-
    must_be(list(integer), Coefficients),
    must_be_operands(Xs),
    must_be(nonvar, Relation),
    (   negation(Relation, _)
    ->  foldl(add_term, Coefficients, Xs, 0, Sum),
        relate(Relation, Sum, Expr)
    ;   domain_error(scalar_product_relation, Relation)
    ).

add_term(A, X, Sum0, Sum) :-
    ( A == 1 -> Term = X ; Term = A*X ),
    ( Sum0 == 0 -> Sum = Term ; Sum = Sum0+Term ).

negation(#=, #\=).
negation(#\=, #=).
negation(#<, #>=).
negation(#>=, #<).
negation(#>, #=<).
negation(#=<, #>).

%!  all_different(+Xs) is semidet.
%!  all_distinct(+Xs) is semidet.
%
%   Both post a disequality for each pair.

all_different(Xs) :-
    must_be_operands(Xs),
    post(different(Xs)).

all_distinct(Xs) :-
    all_different(Xs).

%!  indomain(?X) is nondet.
%!  label(+Xs) is nondet.
%
%   Finite domains are searched in lexicographic order. Infinite ones are searched fairly.

indomain(X) :-
    label([X]).

label(Xs) :-
    labeling([], Xs).

%!  fd_var(@X) is semidet.
%!  fd_inf(?X, -Inf) is det.
%!  fd_sup(?X, -Sup) is det.
%!  fd_dom(?X, -Domain) is det.
%!  fd_size(?X, -Size) is det.
%
%   The bounds are exact for the equations and inequalities.

fd_var(X) :-
    get_attr(X, dioph, _).

fd_inf(X, Inf) :-
    exact_bound(inf, X, Inf).

fd_sup(X, Sup) :-
    exact_bound(sup, X, Sup).

fd_dom(X, Domain) :-
    exact_intervals(X, Intervals),
    intervals_domain(Intervals, Domain).

fd_size(X, Size) :-
    exact_intervals(X, Intervals),
    (   foldl(add_size, Intervals, 0, Finite)
    ->  Size = Finite
    ;   Size = sup
    ).

add_size(Low-High, Size0, Size) :-
    integer(Low),
    integer(High),
    Size is Size0 + High - Low + 1.

%!  entailed(+Constraint) is semidet.
%
%   Every solution satisfies Constraint, which is a comparison or in/2. While a product waits, this may fail
%   although it holds.

entailed(Constraint) :-
    must_be(callable, Constraint),
    (   Constraint = (X in Domain)
    ->  must_be_integer_or_var(X),
        domain_intervals(Domain, Intervals),
        complement(Intervals, Rest),
        Opposite = restrict(Rest, X)
    ;   Constraint =.. [Relation, A, B],
        negation(Relation, Negated)
    ->  Opposite = relate(Negated, A, B)
    ;   domain_error(linear_constraint, Constraint)
    ),
    \+ ( call(Opposite), ask(check, [], _) ).

%!  minimize(?Expr) is semidet.
%!  maximize(?Expr) is semidet.
%
%   Constrain Expr to its least or greatest value. Fail if it has none.

minimize(Expr) :-
    objective(Expr, Z),
    (   solver_form([1, Z], Form)
    ->  must_not_wait(Z),
        ask(least, Form, Least),
        integer(Least),
        Z = Least
    ;   true
    ).

maximize(Expr) :-
    minimize(-Expr).

% Reification is not supported. The operators are here so that a program that uses it is told so.
_ #<==> _ :- unsupported((#<==>)/2).
_ #==> _  :- unsupported((#==>)/2).
_ #<== _  :- unsupported((#<==)/2).
_ #\/ _   :- unsupported((#\/)/2).
_ #\ _    :- unsupported((#\)/2).
_ #/\ _   :- unsupported((#/\)/2).
#\ _      :- unsupported((#\)/1).

unsupported(Indicator) :-
    throw(error(existence_error(procedure, Indicator), context(Indicator, 'library(dioph) has no reification'))).

attr_unify_hook(Record, Value) :-
    unified(Record, Value).

attribute_goals(X) -->
    residual_goals(X).
