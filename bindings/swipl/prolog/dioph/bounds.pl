:- module(dioph_bounds,
          [ exact_bound/3,              % +Side, +X, -Bound
            exact_intervals/2,          % +X, -Intervals
            current_intervals/2,        % +X, -Intervals
            must_be_finite/1,           % +X
            degree/2,                   % +X, -Count
            objective/2                 % +Expr, -Var
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(domains).
:- use_module(entries).
:- use_module(operators).
:- use_module(post).
:- use_module(store).

/** <module> The bounds and domains of variables
*/

%!  current_intervals(+X, -Intervals) is det.
%
%   The domain as far as propagation has narrowed it.

current_intervals(X, Intervals) :-
    must_be_integer_or_var(X),
    (   is_alone(X)
    ->  (   get_attr(X, dioph, domain(Domain)) -> normal_intervals(Domain, Intervals) ; Intervals = [inf-sup] )
    ;   make_known(X),
        (   id(X, Id) -> propagated_intervals(Id, Intervals) ; Intervals = [X-X] )
    ).

%!  exact_bound(+Side, +X, -Bound) is det.
%
%   Side is `inf` or `sup`, which is also the Bound if there is none.

exact_bound(Side, X, Bound) :-
    (   needs_deciding(X)
    ->  side_sign(Side, Sign),
        make_known(X),
        ask(lower_bound, Sign*X, Least),
        (   integer(Least) -> Value is Sign*Least ; Value = Side )
    ;   current_intervals(X, Intervals),
        (   Side == inf -> Intervals = [Value-_|_] ; last(Intervals, _-Value) )
    ),
    Bound = Value.

needs_deciding(X) :-
    id(X, _),
    \+ current_prolog_flag(dioph_posting, propagate).

side_sign(inf, 1).
side_sign(sup, -1).

%!  exact_intervals(+X, -Intervals) is det.
%
%   The exact bounds, less the holes that propagation has made.

exact_intervals(X, Intervals) :-
    current_intervals(X, All),
    (   needs_deciding(X)
    ->  exact_bound(inf, X, Low),
        exact_bound(sup, X, High),
        convlist(clipped(Low, High), All, Intervals)
    ;   Intervals = All
    ).

clipped(Low, High, From0-To0, From-To) :-
    overlap(Low..High, From0..To0, From..To),
    \+ ( integer(From), integer(To), From > To ).

must_be_finite(X) :-
    (   ( current_intervals(X, Intervals) ; exact_intervals(X, Intervals) ),
        Intervals = [Low-_|_], integer(Low),
        last(Intervals, _-High), integer(High)
    ->  true
    ;   throw(error(instantiation_error, context(_, 'this needs finite domains')))
    ).

%!  degree(+X, -Count) is det.
%
%   The number of goals that link X to other variables.

degree(X, Count) :-
    (   get_attr(X, dioph, v(_, _, Entries))
    ->  include(is_live, Entries, Live),
        include(is_link, Live, Links),
        length(Links, Count)
    ;   Count = 0
    ).

%!  objective(+Expr, -Var) is semidet.
%
%   Var is an integer, or a current variable, and equals Expr.

objective(Expr, Var) :-
    (   var(Expr) -> Var = Expr ; post(Var #= Expr) ),
    make_known(Var).
