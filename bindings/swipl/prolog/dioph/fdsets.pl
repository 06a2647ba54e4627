:- module(dioph_fdsets,
          [ is_fdset/1, empty_fdset/1, fdset_parts/4, empty_interval/2, fdset_interval/3, fdset_singleton/2,
            fdset_min/2, fdset_max/2, fdset_size/2, list_to_fdset/2, fdset_to_list/2, range_to_fdset/2,
            fdset_to_range/2, fdset_add_element/3, fdset_del_element/3, fdset_disjoint/2, fdset_intersect/2,
            fdset_intersection/3, fdset_member/2, fdset_eq/2, fdset_subset/2, fdset_subtract/3, fdset_union/3,
            fdset_union/2, fdset_complement/2
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(domains).
:- use_module(operators).

/** <module> Sets of integers, with the predicates of library(clpfd)

A set is `empty`, from_to(Low, High) with `inf`, `sup` or n(Integer) for its ends, or split(Hole, Lower, Higher). That is
the form that library(clpfd) has, so the two can pass sets to each other.
*/

intervals(Set, Intervals) :-
    (   is_fdset(Set)
    ->  phrase(runs(Set), Intervals)
    ;   must_be(nonvar, Set),
        type_error(fdset, Set)
    ).

runs(empty) --> [].
runs(from_to(From, To)) --> { end(inf, From, Low), end(sup, To, High) }, [Low-High].
runs(split(_, Lower, Higher)) --> runs(Lower), runs(Higher).

end(Infinite, End, Bound) :-
    (   ( End == Infinite ; Bound == Infinite )
    ->  End = Infinite, Bound = Infinite
    ;   End = n(Bound), integer(Bound)
    ).

set([], empty).
set([Low-High|Intervals], Set) :-
    fdset_interval(First, Low, High),
    (   Intervals == []
    ->  Set = First
    ;   Hole is High + 1,
        set(Intervals, Rest),
        Set = split(Hole, First, Rest)
    ).

is_fdset(Set) :-
    ground(Set),
    phrase(runs(Set), Intervals),
    \+ ( member(Low-High, Intervals), empty_interval(Low, High) ),
    \+ ( nextto(_-High, Low-_, Intervals), \+ ( integer(High), integer(Low), High < Low ) ).

empty_fdset(empty).

%!  fdset_parts(?Set, ?Low, ?High, ?Rest) is semidet.
%
%   Set is Low..High and Rest, all of which is above High + 1.

fdset_parts(Set, Low, High, Rest) :-
    (   nonvar(Set)
    ->  intervals(Set, [Low-High|Others]),
        (   var(Rest) -> set(Others, Rest) ; intervals(Rest, Others) )
    ;   intervals(Rest, Others),
        (   Others = [Next-_|_] -> integer(High), integer(Next), Next > High + 1 ; true ),
        set([Low-High|Others], Set)
    ).

empty_interval(Low, High) :-
    (   ( Low == sup ; High == inf ) -> true ; Low \== inf, High \== sup, Low > High ).

fdset_interval(from_to(From, To), Low, High) :-
    end(inf, From, Low),
    end(sup, To, High),
    \+ empty_interval(Low, High).

fdset_singleton(Set, X) :-
    fdset_interval(Set, X, X).

fdset_min(Set, Min) :-
    intervals(Set, [Min-_|_]).

fdset_max(Set, Max) :-
    intervals(Set, Intervals),
    last(Intervals, _-Max).

fdset_size(Set, Size) :-
    intervals(Set, Intervals),
    (   foldl(add_size, Intervals, 0, Finite) -> Size = Finite ; Size = sup ).

add_size(Low-High, Size0, Size) :-
    integer(Low),
    integer(High),
    Size is Size0 + High - Low + 1.

list_to_fdset(List, Set) :-
    must_be(list(integer), List),
    foldl(join, List, 1..0, Domain),
    range_to_fdset(Domain, Set).

join(Part, Domain, Domain\/Part).

fdset_to_list(Set, List) :-
    findall(X, fdset_member(X, Set), List).

range_to_fdset(Domain, Set) :-
    domain_intervals(Domain, Intervals),
    set(Intervals, Set).

fdset_to_range(Set, Domain) :-
    intervals(Set, Intervals),
    (   Intervals = [X-X] -> Domain = X ; intervals_domain(Intervals, Domain) ).

fdset_member(X, Set) :-
    intervals(Set, Intervals),
    (   var(X)
    ->  member(Low-High, Intervals),
        must_be(integer, High),
        between(Low, High, X)
    ;   integer(X),
        fdset_singleton(Single, X),
        fdset_subset(Single, Set)
    ).

fdset_union(Sets, Union) :-
    maplist(fdset_to_range, Sets, Parts),
    foldl(join, Parts, 1..0, Domain),
    range_to_fdset(Domain, Union).

fdset_union(A, B, Union) :-
    fdset_union([A, B], Union).

fdset_complement(Set, Complement) :-
    intervals(Set, Intervals),
    complement(Intervals, Gaps),
    exclude(is_empty, Gaps, Others),
    set(Others, Complement).

is_empty(Low-High) :-
    empty_interval(Low, High).

fdset_subtract(A, B, Difference) :-
    fdset_complement(A, Outside),
    fdset_union(Outside, B, Gone),
    fdset_complement(Gone, Difference).

fdset_intersection(A, B, Intersection) :-
    fdset_complement(B, Outside),
    fdset_subtract(A, Outside, Intersection).

fdset_add_element(Set, X, Larger) :-
    fdset_singleton(Single, X),
    fdset_union(Set, Single, Larger).

fdset_del_element(Set, X, Smaller) :-
    fdset_singleton(Single, X),
    fdset_subtract(Set, Single, Smaller).

fdset_disjoint(A, B) :-
    fdset_intersection(A, B, empty).

fdset_intersect(A, B) :-
    \+ fdset_disjoint(A, B).

fdset_subset(A, B) :-
    fdset_subtract(A, B, empty).

fdset_eq(A, B) :-
    fdset_subset(A, B),
    fdset_subset(B, A).
