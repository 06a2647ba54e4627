:- module(dioph_internals, []).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(arithmetic).
:- use_module(bounds).
:- use_module(domains, except([domain_intervals/2])).
:- use_module(fdsets).
:- use_module(hooks, [make_propagator/2, attach/2, trigger_once/1, kill/1]).
:- use_module(operators).
:- use_module(post).
:- use_module(store, [watch/0]).

/** <module> What programs call as clpfd:Goal, though library(clpfd) does not export it

The module `clpfd` inherits from this one. A bound is `inf`, `sup` or n(Integer), and a domain is a set of fdsets.pl.
Nothing is queued here, so the lists of propagators are empty.
*/

internal(make_propagator(_, _)).
internal(init_propagator(_, _)).
internal(trigger_once(_)).
internal(trigger_prop(_)).
internal(kill(_)).
internal(do_queue).
internal(contracting(_)).
internal(fd_get(_, _, _)).
internal(fd_get(_, _, _, _, _)).
internal(fd_put(_, _, _)).
internal(update_bounds(_, _, _, _, _, _, _)).
internal(neq_num(_, _)).

init_propagator(X, Propagator) :-
    (   var(X)
    ->  make_known(X),
        watch,
        attach(X, Propagator)
    ;   true
    ).

trigger_prop(Propagator) :-
    trigger_once(Propagator).

do_queue.

%!  contracting(+Xs) is semidet.
%
%   Narrow the finite domains of Xs until each variable can be bound to either of its bounds.

contracting(Xs) :-
    must_be_operands(Xs),
    maplist(must_be_finite, Xs),
    (   member(X, Xs), member(Side, [inf, sup]), exact_bound(Side, X, Bound), X \= Bound
    ->  shave(Side, X, Bound, 1),
        contracting(Xs)
    ;   true
    ).

% The values up to Bound are out. Ever wider stretches follow them, for as long as they are out at a glance.
shave(Side, X, Bound, Width) :-
    (   Side == inf -> X #> Bound, Next is Bound + Width, Stretch = (X #=< Next)
    ;   X #< Bound, Next is Bound - Width, Stretch = (X #>= Next)
    ),
    (   \+ Stretch -> Wider is 2*Width, shave(Side, X, Next, Wider) ; true ).

fd_get(X, Set, []) :-
    var(X),
    current_intervals(X, Intervals),
    intervals_domain(Intervals, Domain),
    range_to_fdset(Domain, Set).

fd_get(X, Set, Low, High, Propagators) :-
    fd_get(X, Set, Propagators),
    domain_infimum(Set, Low),
    domain_supremum(Set, High).

fd_put(X, Set, _) :-
    fdset_to_range(Set, Range),
    normal_domain(Range, Domain),
    post_domain([X], Domain).

update_bounds(X, _, _, Low0, High0, Low, High) :-
    (   Low0-High0 == Low-High
    ->  true
    ;   bound(Low, From),
        bound(High, To),
        normal_domain(From..To, Domain),
        post_domain([X], Domain)
    ).

neq_num(X, N) :-
    X #\= N.

bound(End, Bound) :-
    (   ( End == inf ; End == sup ; Bound == inf ; Bound == sup ) -> End = Bound ; End = n(Bound) ).

domain_infimum(Set, End) :-
    fdset_min(Set, Bound),
    bound(End, Bound).

domain_supremum(Set, End) :-
    fdset_max(Set, Bound),
    bound(End, Bound).

domain_intervals(Set, Ends) :-
    fdset_to_range(Set, Range),
    dioph_domains:domain_intervals(Range, Intervals),
    findall(Low-High, ( member(From-To, Intervals), bound(Low, From), bound(High, To) ), Ends).

domain_contains(Set, N) :-
    fdset_member(N, Set).

domain_remove(Set, N, Smaller) :-
    fdset_del_element(Set, N, Smaller).

domain_to_list(Set, List) :-
    fdset_to_list(Set, List).

list_to_domain(List, Set) :-
    list_to_fdset(List, Set).

domains_intersection(A, B, Both) :-
    fdset_intersection(A, B, Both),
    Both \== empty.

domains_union(A, B, Either) :-
    fdset_union(A, B, Either).

domain_to_drep(Set, Range) :-
    fdset_to_range(Set, Range).

drep_to_domain(Range, Set) :-
    range_to_fdset(Range, Set).

is_drep(Range) :-
    catch(normal_domain(Range, _), error(domain_error(_, _), _), fail).

cis_leq(A, B) :-
    (   ( A == inf ; B == sup ) -> true ; A = n(X), B = n(Y), X =< Y ).

cis_geq(A, B) :- cis_leq(B, A).
cis_lt(A, B) :- \+ cis_leq(B, A).
cis_gt(A, B) :- \+ cis_leq(A, B).

cis_min(A, B, Least) :-
    (   cis_leq(A, B) -> Least = A ; Least = B ).

cis_max(A, B, Greatest) :-
    (   cis_leq(A, B) -> Greatest = B ; Greatest = A ).

:- initialization(add_import_module(clpfd, dioph_internals, start), now).
