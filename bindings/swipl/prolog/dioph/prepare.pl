:- module(dioph_prepare,
          [ prepared//2,                % +Goal, -Readable
            relation/1,                 % ?Name
            must_be_tuples/2            % +Tuples, +Rows
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(domains).
:- use_module(fdsets).
:- use_module(operators).

/** <module> The goals that the solver cannot read as they stand

Either they are wrong, and the error is raised here, or they have a domain that is not in normal form, or a function on
bits. That gets a variable, and the grammar emits Variable = Function, to be evaluated once the arguments are known.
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

operation(Name, 2) :- memberchk(Name, [+, -, *, ^, min, max, div, mod, //, rem, rdiv, <<, >>]).
operation(Name, 1) :- memberchk(Name, [-, \, abs]).

bit_function(Name, 2) :- memberchk(Name, [/\, \/, xor]).
bit_function(Name, 1) :- memberchk(Name, [msb, lsb, popcount]).

prepared(Goal, _) --> { cyclic_term(Goal) }, !, { domain_error(acyclic_term, Goal) }.
prepared(sum(Xs, Op, E0), sum(Xs, Op, E)) --> !, expression(E0, E).
prepared(scalar_product(Cs, Xs, Op, E0), scalar_product(Cs, Xs, Op, E)) --> !, expression(E0, E).
prepared(Goal, Readable) --> truth(Goal, Readable).

truth(B, B) --> { var(B) ; B == 0 ; B == 1 ; is_marked(B) }, !.
truth(X in Domain, X in Normal) --> !, { must_be_integer_or_var(X), normal_domain(Domain, Normal) }.
truth(X in_set Set, Readable) --> !, { fdset_to_range(Set, Domain) }, truth(X in Domain, Readable).
truth(tuples_in(Tuples, Rows), tuples_in(Tuples, Rows)) --> !, { must_be_tuples(Tuples, Rows) }.
truth(Goal, Readable) --> { parts(Goal, Name, 2, Sides), relation(Name) }, !,
    foldl(expression, Sides, New), { Readable =.. [Name|New] }.
truth(Goal, Readable) --> { parts(Goal, Name, Arity, Parts), connective(Name, Arity) }, !,
    foldl(truth, Parts, New), { Readable =.. [Name|New] }.
truth(Goal, _) --> { domain_error(clpfd_reifiable_expression, Goal) }.

expression(E, E) --> { var(E) ; integer(E) ; is_marked(E) }, !.
expression(E, Readable) --> { parts(E, Name, Arity, Parts), operation(Name, Arity) }, !,
    foldl(expression, Parts, New), { Readable =.. [Name|New] }.
expression(E, Result) --> { parts(E, Name, Arity, Parts), bit_function(Name, Arity) }, !,
    foldl(expression, Parts, New), { Function =.. [Name|New] }, [Result = Function].
expression(E, _) --> { domain_error(clpfd_expression, E) }.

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
