:- module(dioph,
          [ (#<==>)/2, (#==>)/2, (#<==)/2, (#\/)/2, (#\)/2, (#/\)/2, (#\)/1,
            (in)/2, (ins)/2, (in_set)/2,
            indomain/1, label/1,
            fd_var/1, fd_inf/2, fd_sup/2, fd_dom/2, fd_size/2, fd_set/2, fd_degree/2
          ]).
:- set_prolog_flag(optimise, true).
:- reexport(dioph/operators).
:- reexport(dioph/arithmetic, [(#=)/2, (#\=)/2, (#<)/2, (#=<)/2, (#>)/2, (#>=)/2]).
:- reexport(dioph/automata).
:- reexport(dioph/fdsets).
:- reexport(dioph/globals).
:- reexport(dioph/labeling, [labeling/2]).
:- reexport(dioph/order).
:- reexport(dioph/projection, [projection/2]).
:- reexport(dioph/questions, [entailed/1, minimize/1, maximize/1, solution_count/2, dioph_statistics/2]).
:- reexport(dioph/solutions).
:- use_module(dioph/bounds).
:- use_module(dioph/domains).
:- use_module(dioph/expansion).
:- use_module(dioph/post).
:- use_module(dioph/projection, [project_answer/1]).
:- use_module(dioph/residual).
:- use_module(dioph/sandboxing).
:- use_module(dioph/unification).
:- initialization(add_import_module(clpfd, dioph, start), now).

/** <module> Constraints over the integers, in place of library(clpfd)

Posting decides the equations and inequalities, with or without bounds, and binds the variables that the equations and
propagation fix. All other constraints propagate.

    ?- X + Y #= 10, X - Y #= 4.
    X = 7, Y = 3.

    ?- X #> Y, Y #> X.
    false.
*/

%!  #<==>(?P, ?Q) is semidet.
%!  #==>(?P, ?Q) is semidet.
%!  #<==(?P, ?Q) is semidet.
%!  #\/(?P, ?Q) is semidet.
%!  #/\(?P, ?Q) is semidet.
%!  #\(?P, ?Q) is semidet.
%!  #\(?P) is semidet.
%
%   Combine comparisons, in/2, in_set/2, tuples_in/2, and truth values, which are 0 or 1. Also exists(Vars, P)
%   and forall(Vars, P), where the variables of the list range over all integers and are others than outside.

P #<==> Q :- post(P #<==> Q).
P #==> Q  :- post(P #==> Q).
P #<== Q  :- post(P #<== Q).
P #\/ Q   :- post(P #\/ Q).
P #/\ Q   :- post(P #/\ Q).
P #\ Q    :- post(P #\ Q).
#\ P      :- post(#\ P).

%!  in(?X, +Domain) is semidet.
%!  ins(+Xs, +Domain) is semidet.
%!  in_set(?X, +Set) is semidet.
%
%   Domain is an integer, Low..High with `inf` and `sup` allowed, or a union A\/B.

X in Domain :-
    [X] ins Domain.

Xs ins Domain :-
    must_be_operands(Xs),
    normal_domain(Domain, Normal),
    post_domain(Xs, Normal).

X in_set Set :-
    fdset_to_range(Set, Domain),
    X in Domain.

%!  indomain(?X) is nondet.
%!  label(+Xs) is nondet.
%
%   Finite domains are searched in lexicographic order. Infinite ones are searched fairly.

indomain(X) :-
    (   integer(X) -> true ; labeling([], [X]) ).

label(Xs) :-
    labeling([], Xs).

%!  fd_var(@X) is semidet.
%!  fd_inf(?X, -Inf) is det.
%!  fd_sup(?X, -Sup) is det.
%!  fd_dom(?X, -Domain) is det.
%!  fd_set(?X, -Set) is det.
%!  fd_size(?X, -Size) is det.
%!  fd_degree(?X, -Degree) is det.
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

fd_set(X, Set) :-
    fd_dom(X, Domain),
    range_to_fdset(Domain, Set).

fd_size(X, Size) :-
    fd_set(X, Set),
    fdset_size(Set, Size).

fd_degree(X, Degree) :-
    must_be_integer_or_var(X),
    degree(X, Degree).

attr_unify_hook(Attribute, Value) :-
    unified(Attribute, Value).

project_attributes(QueryVars, _) :-
    enter_top_level,
    project_answer(QueryVars).

attribute_goals(X) -->
    residual_goals(X).

:- declare_exports_safe.
