:- module(dioph_domains,
          [ domain_intervals/2,         % +Domain, -Intervals
            intervals_domain/2,         % +Intervals, -Domain
            normal_domain/2,            % +Domain, -Domain
            normal_intervals/2,         % +Normal, -Intervals
            contains/2,                 % +Normal, +Integer
            overlap/3,                  % +Normal, +Normal, -Range
            complement/2,               % +Intervals, -Intervals
            must_be_integer_or_var/1,
            must_be_operands/1
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(operators).

/** <module> Domains, as users write them and as sorted lists of Low-High that do not touch
*/

must_be_integer_or_var(X) :-
    (   var(X)
    ->  true
    ;   must_be(integer, X)
    ).

must_be_operands(Xs) :-
    (   is_list(Xs) -> true ; must_be(list, Xs) ),
    operands(Xs).

operands([]).
operands([X|Xs]) :-
    (   var(X) -> true ; integer(X) -> true ; type_error(integer, X) ),
    operands(Xs).

domain_intervals(Domain, Intervals) :-
    must_be(acyclic, Domain),
    phrase(parts(Domain, Domain), Parts),
    keysort(Parts, Sorted),
    merge_parts(Sorted, Intervals).

% The key 0-inf sorts before every 1-Integer.
parts(D, _) --> { var(D) }, !, { instantiation_error(D) }.
parts(N, _) --> { integer(N) }, !, [(1-N)-N].
parts(A\/B, Whole) --> !, parts(A, Whole), parts(B, Whole).
parts(Low..High, _) --> { bound(Low), bound(High) }, !,
    (   { Low == sup ; High == inf ; integer(Low), integer(High), Low > High }
    ->  []
    ;   { Low == inf }
    ->  [(0-inf)-High]
    ;   [(1-Low)-High]
    ).
parts(_, Whole) --> { domain_error(clpfd_domain, Whole) }.

bound(B) :-
    must_be(nonvar, B),
    (   integer(B)
    ->  true
    ;   memberchk(B, [inf, sup])
    ).

merge_parts([], []).
merge_parts([(_-Low)-High|Parts], Intervals) :-
    merge_parts(Parts, Low, High, Intervals).

merge_parts(_, Low, sup, [Low-sup]) :- !.
merge_parts([(_-Next)-End|Parts], Low, High, Intervals) :-
    ( Next == inf ; Next =< High + 1 ),
    !,
    (   End == sup
    ->  Higher = sup
    ;   Higher is max(High, End)
    ),
    merge_parts(Parts, Low, Higher, Intervals).
merge_parts(Parts, Low, High, [Low-High|Intervals]) :-
    merge_parts(Parts, Intervals).

% With its parts in rising order and apart, as the solver reads them.
normal_domain(Domain, Normal) :-
    (   nonvar(Domain), Domain = Low..High, ( integer(Low) ; Low == inf ), ( integer(High) ; High == sup )
    ->  Normal = Domain
    ;   domain_intervals(Domain, Intervals),
        intervals_domain(Intervals, Normal)
    ).

normal_intervals(Domain, Intervals) :-
    normal_intervals(Domain, [], Intervals).

normal_intervals(Domain, Later, Intervals) :-
    (   Domain = Lower\/Last
    ->  normal_intervals(Last, Later, Rest),
        normal_intervals(Lower, Rest, Intervals)
    ;   Domain = Low..High
    ->  Intervals = [Low-High|Later]
    ;   Intervals = [Domain-Domain|Later]
    ).

contains(Domain, N) :-
    (   Domain = Low..High
    ->  ( Low == inf -> true ; Low =< N ),
        ( High == sup -> true ; N =< High )
    ;   Domain = Lower\/Last
    ->  ( contains(Last, N) -> true ; contains(Lower, N) )
    ;   Domain =:= N
    ).

% Fails unless both are ranges. The result may be empty.
overlap(LowA..HighA, LowB..HighB, Low..High) :-
    ( LowA == inf -> Low = LowB ; LowB == inf -> Low = LowA ; Low is max(LowA, LowB) ),
    ( HighA == sup -> High = HighB ; HighB == sup -> High = HighA ; High is min(HighA, HighB) ).

intervals_domain([], 1..0).
intervals_domain([First|Intervals], Domain) :-
    (   Intervals == []
    ->  First = Low-High,
        Domain = Low..High
    ;   interval_part(First, Part),
        foldl(add_interval, Intervals, Part, Domain)
    ).

add_interval(Interval, Domain, Domain\/Part) :-
    interval_part(Interval, Part).

interval_part(Low-High, Part) :-
    (   Low == High
    ->  Part = Low
    ;   Part = Low..High
    ).

complement(Intervals, Gaps) :-
    gaps(Intervals, inf, Gaps).

gaps([], From, [From-sup]).
gaps([Low-High|Intervals], From, Gaps) :-
    (   Low == inf
    ->  Gaps = Later
    ;   To is Low - 1,
        Gaps = [From-To|Later]
    ),
    (   High == sup
    ->  Later = []
    ;   Next is High + 1,
        gaps(Intervals, Next, Later)
    ).
