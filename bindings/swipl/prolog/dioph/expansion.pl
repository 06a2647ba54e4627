:- module(dioph_expansion, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(prolog_code), [comma_list/2]).
:- use_module(arithmetic).
:- use_module(internals).
:- use_module(operators).

/** <module> What is rewritten as a module that imports library(dioph) is compiled

A comparison gets a branch for known integers. The calls of clpfd:Goal for custom propagators come to us, even if
library(clpfd) is loaded too.
maplist/6 and longer work, as they do with the macros that library(clpfd) loads; those would also change what lambdas mean.
*/

expansion(Goal, Module, dioph_expansion:long_maplist(Module, Closure, Lists)) :-
    compound_name_arguments(Goal, maplist, [Closure|Lists]),
    Lists = [_, _, _, _, _|_],
    \+ current_predicate(_, Module:Goal).
expansion(Goal, _, Body) :-
    compound_name_arguments(Goal, Relation, [A, B]),
    comparison(Relation, Comparison),
    General = dioph_expansion:general(Goal),
    (   Relation == (#=), ( var(A) -> X = A, E = B ; var(B), X = B, E = A )
    ->  guarded([E], [Value], Guards),
        (   var_property(X, fresh(true))
        ->  Direct = (X is Value)
        ;   Direct = ( var(X) -> X is Value ; integer(X) -> X =:= Value ; General )
        )
    ;   guarded([A, B], Values, Guards),
        Direct =.. [Comparison|Values]
    ),
    (   comma_list(Condition, Guards)
    ->  Body = ( Condition -> Direct ; General )
    ;   Body = Direct
    ).

% A variable that is surely unbound leaves nothing to gain.
guarded(Expressions, Values, Guards) :-
    term_variables(Expressions, Vars),
    \+ ( member(X, Vars), var_property(X, fresh(true)) ),
    foldl(evaluation, Expressions, Values, All, []),
    list_to_set(All, Guards).

general(A #= B) :- A #= B.
general(A #\= B) :- A #\= B.
general(A #< B) :- A #< B.
general(A #=< B) :- A #=< B.
general(A #> B) :- A #> B.
general(A #>= B) :- A #>= B.

% The module may have come to define the predicate itself since its call was compiled.
long_maplist(Module, Closure, Lists) :-
    Goal =.. [maplist, Closure|Lists],
    (   current_predicate(_, Module:Goal)
    ->  Module:Goal
    ;   in_step(Lists, Module:Closure)
    ).

in_step([First|Lists], Closure) :-
    in_step(First, Lists, Closure).

in_step([], Lists, _) :-
    maplist(=([]), Lists).
in_step([X|Xs], Lists, Closure) :-
    maplist(head_tail, Lists, Heads, Tails),
    apply(Closure, [X|Heads]),
    in_step(Xs, Tails, Closure).

head_tail([Head|Tail], Head, Tail).

is_ours(Module) :-
    Module \== clpfd,
    current_predicate(_, Module:(_ in _)),
    predicate_property(Module:(_ in _), imported_from(dioph)).

:- multifile system:goal_expansion/2.

system:goal_expansion(Goal, Body) :-
    compound(Goal),
    \+ current_prolog_flag(xref, true),
    prolog_load_context(module, Module),
    is_ours(Module),
    (   compound_name_arity(Goal, Name, 2), comparison(Name, _)
    ->  predicate_property(Module:Goal, imported_from(dioph_arithmetic))
    ;   true
    ),
    expansion(Goal, Module, Body).

% Within clpfd:Goal the module is clpfd, so the file has to tell whose call it is.
system:goal_expansion(Goal, dioph_internals:Goal) :-
    callable(Goal),
    dioph_internals:internal(Goal),
    prolog_load_context(module, clpfd),
    prolog_load_context(source, File),
    (   source_file_property(File, module(Module)) -> true ; source_file_property(File, load_context(Module, _, _)) ),
    is_ours(Module).
