:- module(dioph_unification,
          [ unified/2                   % +Attribute, +Value
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(arithmetic).
:- use_module(copies).
:- use_module(domains).
:- use_module(operators).
:- use_module(post).
:- use_module(store).

/** <module> What happens when a constrained variable is bound
*/

%!  unified(+Attribute, +Value) is semidet.

unified(domain(Domain), Value) :-
    (   integer(Value)
    ->  contains(Domain, Value)
    ;   var(Value)
    ->  (   Domain == inf..sup, get_attr(Value, dioph, _) -> true ; post_domain([Value], Domain) )
    ;   type_error(integer, Value)
    ).
unified(Record, Value) :-
    Record = v(Id, _, Entries),
    (   Id == 0, integer(Value), Entries = [Entry]
    ->  take_back(Entry, Goal),
        (   Goal = (A #= B) -> A #= B ; true )
    ;   state(State),
        unified(State, Record, Value)
    ).

unified(State, Record, Value) :-
    Record = v(Id, _, Entries),
    (   \+ is_current(State, Record)
    ->  must_be_integer_or_var(Value),
        revive([], Entries)
    ;   integer(Value)
    ->  assign(State, Id, Value)
    ;   nonvar(Value)
    ->  type_error(integer, Value)
    ;   get_attr(Value, dioph, Other)
    ->  (   is_current(State, Other)
        ->  alias(State, Record, Other)
        ;   put_attr(Value, dioph, Record),
            unified(Other, Value)
        )
    ;   put_attr(Value, dioph, Record)
    ).

% A goal on both variables is posted again, so that X #\= Y fails when X and Y become one.
alias(State, v(Id, X, Entries), Other) :-
    Other = v(OtherId, _, OtherEntries),
    append(Entries, OtherEntries, All),
    setarg(3, Other, All),
    include(has_twice(X), Entries, Collapsed),
    send(State, [], '$dioph_var'(Id) #= '$dioph_var'(OtherId), true),
    maplist(send_collapsed(State), Collapsed).

has_twice(X, goal(Seen, _, Vars)) :-
    var(Seen),
    include(==(X), Vars, [_, _|_]).

send_collapsed(State, goal(_, Goal, _)) :-
    term_variables(Goal, Vars),
    (   maplist(current_record, Vars, _) -> send(State, [], Goal, _) ; true ).
