:- module(dioph_renewal,
          [ roomy_state/2,              % +Term, -State
            holding/2                   % +Term, :Goal
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(domains).
:- use_module(entries).
:- use_module(operators).
:- use_module(store).

/** <module> Putting a smaller solver in the place of a crowded one, so that memory follows the live constraints

The successor has the open variables. If most of those seem to be garbage, it is empty: all variables then count as copies,
and the ones that the program still has are posted again when it uses them. See `src/epochs.rs`.
*/

:- meta_predicate holding(?, 0).

% So many open variables are carried over, whether they are garbage or not.
few_variables(64).

%!  roomy_state(+Term, -State) is det.
%
%   The state, renewed if that is due. The program is about to use the variables of Term.

roomy_state(Term, State) :-
    state(State),
    (   State = state(_, _, _, _, _, true, false) -> renew(State, Term) ; true ).

%!  holding(+Term, :Goal) is nondet.
%
%   While Goal runs, a variable that is current stays so, and keeps its number.

holding(Term, Goal) :-
    roomy_state(Term, State),
    arg(7, State, WasHeld),
    setarg(7, State, true),
    call(Goal),
    setarg(7, State, WasHeld).

renew(State, Term) :-
    setarg(6, State, false),
    State = state(_, _, Count, Table, _, _, _),
    open_records(Count, Table, [], Records),
    foldl(prune, Records, 0, DeadGoals),
    (   is_mostly_in_use(Records, Term),
        maplist(arg(1), Records, Ids),
        ask(State, carry, carry(Ids, DeadGoals), Successor)
    ->  (   Successor == [] -> true ; succeed(State, Successor, Records) )
    ;   ask(State, empty, [], Empty),
        succeed(State, Empty, [])
    ).

% A record that is not its variable's own has been unified with another.
open_records(Id, Table, Records0, Records) :-
    (   arg(Id, Table, Record)
    ->  Record = v(_, X, _),
        (   get_attr(X, dioph, Own), same_term(Own, Record) -> Records1 = [Record|Records0] ; Records1 = Records0 ),
        Previous is Id - 1,
        open_records(Previous, Table, Records1, Records)
    ;   Records = Records0
    ).

is_mostly_in_use(Records, Term) :-
    length(Records, Open),
    Open > 0,
    (   few_variables(Few), Open =< Few
    ->  true
    ;   last(Records, v(_, Newest, _)),
        term_attvars(Term-Newest, Reached),
        length(Reached, Count),
        2*Count >= Open
    ).

% The goals that have no other variable left give way to the domain.
prune(Record, Dead0, Dead) :-
    Record = v(Id, X, Entries),
    (   Entries = [_, _, _, _|_],
        include(is_live, Entries, Live),
        partition(is_link, Live, Links, Own),
        ( Own = [_, _, _|_] ; \+ same_length(Live, Entries) )
    ->  unimplied(Own, Needed),
        propagated_intervals(Id, Intervals),
        intervals_domain(Intervals, Domain),
        append([Links, Needed, [goal(_, X in Domain, [X])]], Kept),
        setarg(3, Record, Kept),
        length(Entries, Before),
        length(Kept, After),
        Dead is Dead0 + max(0, Before - After)
    ;   Dead = Dead0
    ).

succeed(State, Successor, Records) :-
    statistics(garbage_collection, [_, _, _, StackBytes]),
    statistics(atoms, Atoms),
    Work is StackBytes + 64*Atoms,
    (   ask(State, supersede, Work, _) -> IsCollectionDue = true ; IsCollectionDue = false ),
    foldl(renumber, Records, 0, Count),
    length(Spare, 16),
    append(Records, Spare, Slots),
    Table =.. [table|Slots],
    foldl(set_field(State), [Successor, 0, Count, Table], 1, _),
    (   IsCollectionDue == true
    ->  garbage_collect,
        garbage_collect_atoms,
        ask(State, collected, [], _)
    ;   true
    ).

renumber(Record, Previous, Id) :-
    Id is Previous + 1,
    setarg(1, Record, Id).

set_field(State, Value, Place, Next) :-
    setarg(Place, State, Value),
    Next is Place + 1.
