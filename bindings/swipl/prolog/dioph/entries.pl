:- module(dioph_entries,
          [ is_live/1,                  % +Entry
            is_link/1,                  % +Entry
            unimplied/2,                % +Entries, -Others
            propagated_intervals/2      % +Id, -Intervals
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(store).

/** <module> What the goals that a variable keeps still say, beyond the domains
*/

is_live(goal(Seen, _, _)) :-
    var(Seen).

%!  is_link(+Entry) is semidet.
%
%   Two of its variables are open.

is_link(goal(_, _, Vars)) :-
    first_open(Vars, X, Rest),
    has_other(Rest, X).

first_open([Y|Ys], X, Rest) :-
    (   var(Y) -> X = Y, Rest = Ys ; first_open(Ys, X, Rest) ).

has_other([Y|Ys], X) :-
    (   var(Y), Y \== X -> true ; has_other(Ys, X) ).

%!  unimplied(+Entries, -Others) is det.
%
%   Leave out the entries that surely hold for all values in the domains of their variables.

unimplied(Entries, Others) :-
    maplist(arg(2), Entries, Goals),
    term_variables(Goals, Vars),
    (   Goals \== [],
        maplist(current_record, Vars, _)
    ->  maplist(id, Vars, Ids),
        ask(implied, Ids-Goals, Verdicts),
        foldl(unless_implied, Verdicts, Entries, Others, [])
    ;   Others = Entries
    ).

unless_implied(0, Entry, [Entry|Entries], Entries).
unless_implied(1, _, Entries, Entries).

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
