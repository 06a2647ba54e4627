:- module(dioph_copies,
          [ revive/2,                   % +Vars, +Entries
            defer/1,                    % +Goal
            take_back/2                 % +Entry, -Goal
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(operators).
:- use_module(prepare).
:- use_module(store).

/** <module> Posting goals again, for variables that the solver does not know
*/

%!  defer(+Goal) is det.
%!  take_back(+Entry, -Goal) is det.
%
%   The variables of Goal have no attributes, and become copies with the number 0. Goal is posted once another meets it.
%   Taking it back makes them plain again, and gives `true` if it has been dealt with.

defer(Goal) :-
    term_variables(Goal, Vars),
    Entry = goal(_, Kept, Own),
    give(Vars, Entry),
    copy_term_nat(Vars-Goal, Own-Kept),     % as in record/6
    Own = Vars.

give([], _).
give([X|Xs], Entry) :-
    put_attr(X, dioph, Record),
    Record = v(0, X, [Entry]),
    give(Xs, Entry).

take_back(Entry, Goal) :-
    Entry = goal(Seen, Kept, Vars),
    (   var(Seen) -> Seen = seen, Goal = Kept, take(Vars, Entry) ; Goal = true ).

take([], _).
take([X|Xs], Entry) :-
    (   get_attr(X, dioph, v(0, _, [Own])), same_term(Own, Entry) -> del_attr(X, dioph) ; true ),
    take(Xs, Entry).

%!  revive(+Vars, +Entries) is semidet.
%
%   Post Entries, and the goals of all copies that they or Vars lead to, in one frame.

revive(Vars, Entries) :-
    state(State),
    gather_entries(Entries, State, [Vars], Goals),
    (   Goals == []
    ->  true
    ;   record_all(Goals, State, Domains, Others),
        send_again(State, Domains, Others, IsRead),
        (   IsRead == true -> true ; maplist(must_have_integers, Others), fail )
    ).

gather_entries([], State, Pending, Goals) :-
    gather(Pending, State, Goals).
gather_entries([goal(Seen, Goal, Vars)|Entries], State, Pending, Goals) :-
    (   var(Seen)
    ->  Seen = seen,
        Goals = [Goal|Later],
        gather_entries(Entries, State, [Vars|Pending], Later)
    ;   gather_entries(Entries, State, Pending, Goals)
    ).

% The first argument is a stack of lists of variables.
gather([], _, []).
gather([Vars|Pending], State, Goals) :-
    (   Vars = [X|Xs]
    ->  (   get_attr(X, dioph, Record),
            Record = v(_, _, Newest),
            \+ is_current(State, Record)
        ->  del_attr(X, dioph),
            reverse(Newest, Entries),
            gather_entries(Entries, State, [Xs|Pending], Goals)
        ;   gather([Xs|Pending], State, Goals)
        )
    ;   gather(Pending, State, Goals)
    ).

record_all([], _, [], []).
record_all([Goal|Goals], State, Domains0, Others0) :-
    term_variables(Goal, Vars),
    record(State, Goal, Vars, _, Domains0, Domains1),
    (   Goal = (X in Domain), var(X)
    ->  id(X, Id),
        Domains1 = [Id-Domain|Domains],
        Others0 = Others
    ;   Domains1 = Domains,
        Others0 = [Goal|Others]
    ),
    record_all(Goals, State, Domains, Others).

% The goals could be read once. So a variable has become what is no integer, or a truth value other than 0 and 1.
must_have_integers(Goal) :-
    catch(prepared(Goal, _), error(domain_error(Kind, Culprit), _),
          ( Kind == clpfd_expression -> type_error(integer, Culprit) ; true )).
