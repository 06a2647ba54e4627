:- module(dioph_prepare,
          [ prepared/2,                 % +Goal, -Readable
            relation/1,                 % ?Name
            must_be_tuples/2            % +Tuples, +Rows
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(domains).
:- use_module(fdsets).
:- use_module(operators).
:- use_module(store).

/** <module> The goals that the solver cannot read as they stand

Either they are wrong, and the error is raised here, or they have a quantifier or a domain that is not in normal form.
*/

relation(#=).
relation(#\=).
relation(#<).
relation(#=<).
relation(#>).
relation(#>=).

connective(#<==>, 2).
connective(#==>, 2).
connective(#<==, 2).
connective(#\/, 2).
connective(#/\, 2).
connective(#\, 2).
connective(#\, 1).

operation(Name, 2) :- memberchk(Name, [+, -, *, ^, min, max, div, mod, //, rem, rdiv, <<, >>, /\, \/, xor]).
operation(Name, 1) :- memberchk(Name, [-, \, abs, msb, lsb, popcount]).

prepared(Goal, _) :- cyclic_term(Goal), !, domain_error(acyclic_term, Goal).
prepared(Goal, Goal) :- ( Goal = sum(_, _, E) ; Goal = scalar_product(_, _, _, E) ), !, must_be_expression(E).
prepared(Goal, Readable) :- truth(Goal, Readable).

truth(B, B) :- ( var(B) ; B == 0 ; B == 1 ; is_marked(B) ), !.
truth(X in Domain, X in Normal) :- !, must_be_integer_or_var(X), normal_domain(Domain, Normal).
truth(X in_set Set, Readable) :- !, fdset_to_range(Set, Domain), truth(X in Domain, Readable).
truth(tuples_in(Tuples, Rows), tuples_in(Tuples, Rows)) :- !, must_be_tuples(Tuples, Rows).
truth(dioph_global(Global), dioph_global(Global)) :- !, must_be_global(Global).
truth(Goal, Goal) :- parts(Goal, Name, 2, Sides), relation(Name), !, maplist(must_be_expression, Sides).
truth(Goal, Readable) :- parts(Goal, Name, Arity, Parts), connective(Name, Arity), !,
    maplist(truth, Parts, New), Readable =.. [Name|New].
truth(Goal, Readable) :- parts(Goal, Name, 2, [Vars, Body]), memberchk(Name, [exists, forall]), !,
    must_be(list(var), Vars),
    truth(Body, Open),
    Quantified =.. [Name, Vars, Open],
    closed(Vars, Quantified, Readable).
truth(Goal, _) :- domain_error(clpfd_reifiable_expression, Goal).

% The bound variables become ground terms, so that nothing that later happens to them changes the goal.
closed(Vars, Open, Closed) :-
    term_variables(Vars, Bound),
    term_variables(Bound-Open, All),
    append(Bound, Free, All),
    copy_term_nat(Bound-Free-Open, Numbered-Free-Closed),
    maplist(number_bound, Numbered).

number_bound(bound(N)) :- flag(dioph_bound, N, N + 1).

must_be_expression(E) :- ( var(E) ; integer(E) ; is_marked(E) ), !.
must_be_expression(E) :- parts(E, Name, Arity, Parts), operation(Name, Arity), !, maplist(must_be_expression, Parts).
must_be_expression(E) :- domain_error(clpfd_expression, E).

is_marked(?(X)) :- must_be_integer_or_var(X).
is_marked(#(X)) :- must_be_integer_or_var(X).

parts(Term, Name, Arity, Parts) :-
    compound(Term),
    compound_name_arity(Term, Name, Arity),
    compound_name_arguments(Term, Name, Parts).

must_be_tuples(Tuples, Rows) :-
    must_be(list(list), Tuples),
    maplist(must_be_operands, Tuples),
    must_be(list(list(integer)), Rows).

% The solver raises the errors about the shapes of the arguments.
must_be_global(Global) :-
    must_be(compound, Global),
    compound_name_arguments(Global, _, Arguments),
    (   ask(is_global, Global, _), maplist(is_argument(2), Arguments)
    ->  true
    ;   domain_error(dioph_global, Global)
    ).

is_argument(Depth, Term) :-
    (   is_list(Term)
    ->  succ(Inner, Depth), maplist(is_argument(Inner), Term)
    ;   must_be_integer_or_var(Term)
    ).
