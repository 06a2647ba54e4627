:- module(dioph_bounds,
          [ exact_bound/3,              % +Side, +X, -Bound
            propagated_intervals/2,     % +Id, -Intervals
            exact_intervals/2,          % +X, -Intervals
            degree/2,                   % +X, -Count
            objective/2                 % +Expr, -Var
          ]).
:- use_module(library(apply)).
:- use_module(domains).
:- use_module(operators).
:- use_module(post).
:- use_module(store).

/** <module> The bounds and domains of variables
*/

%!  exact_bound(+Side, +X, -Bound) is det.
%
%   Side is `inf` or `sup`, which is also the Bound if there is none.

exact_bound(Side, X, Bound) :-
    must_be_integer_or_var(X),
    revive(X),
    side_sign(Side, Sign),
    (   integer(X)
    ->  Bound = X
    ;   current_record(X, _),
        ask(lower_bound, Sign*X, Least),
        integer(Least)
    ->  Value is Sign*Least,
        Bound = Value
    ;   Bound = Side
    ).

side_sign(inf, 1).
side_sign(sup, -1).

propagated_intervals(Id, Intervals) :-
    ask(domain, Id, [_, Low0, High0|Holes]),
    ( integer(Low0) -> Low = Low0 ; Low = inf ),
    ( integer(High0) -> High = High0 ; High = sup ),
    between_holes(Holes, Low, High, Intervals).

between_holes([], Low, High, [Low-High]).
between_holes([From, To|Holes], Low, High, [Low-Before|Intervals]) :-
    Before is From - 1,
    After is To + 1,
    between_holes(Holes, After, High, Intervals).

%!  exact_intervals(+X, -Intervals) is det.
%
%   The exact bounds, less the holes that propagation has made.

exact_intervals(X, Intervals) :-
    exact_bound(inf, X, Low),
    exact_bound(sup, X, High),
    (   current_record(X, v(Id, _, _))
    ->  propagated_intervals(Id, All),
        convlist(clipped(Low, High), All, Intervals)
    ;   Intervals = [Low-High]
    ).

clipped(Low, High, From0-To0, From-To) :-
    ( From0 == inf -> From = Low ; Low == inf -> From = From0 ; From is max(From0, Low) ),
    ( To0 == sup -> To = High ; High == sup -> To = To0 ; To is min(To0, High) ),
    \+ ( integer(From), integer(To), From > To ).

%!  degree(+X, -Count) is det.
%
%   The number of goals that link X to other variables.

degree(X, Count) :-
    (   get_attr(X, dioph, v(_, _, Goals))
    ->  include(is_link, Goals, Links),
        length(Links, Count)
    ;   Count = 0
    ).

is_link(goal(_, Goal)) :-
    term_variables(Goal, [_, _|_]).

%!  objective(+Expr, -Var) is semidet.
%
%   Var is an integer, or a variable that the solver knows, and equals Expr.

objective(Expr, Var) :-
    (   var(Expr)
    ->  Var = Expr,
        revive(Var),
        make_known(Var)
    ;   post(Var #= Expr)
    ).
