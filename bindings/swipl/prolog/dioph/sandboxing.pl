:- module(dioph_sandboxing,
          [ declare_exports_safe/0
          ]).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(expansion).

/** <module> What library(sandbox) may let untrusted code do

No exported predicate takes a goal, and none reaches beyond the solver.
*/

:- multifile
    sandbox:safe_primitive/1,
    sandbox:safe_meta/2,
    sandbox:safe_prolog_flag/2.

% Call when library(dioph) has all its predicates. Each is declared for the module that defines it.
declare_exports_safe :-
    module_property(dioph, exports(Exports)),
    findall(sandbox:safe_primitive(Module:Head),
            (   member(Name/Arity, Exports),
                functor(Head, Name, Arity),
                predicate_property(dioph:Head, implementation_module(Module))
            ),
            Clauses),
    compile_aux_clauses(Clauses).

sandbox:safe_primitive(dioph_expansion:general(_)).

sandbox:safe_meta(dioph_expansion:long_maplist(Module, Closure, Lists), [Module:Called]) :-
    must_be(list, Lists),
    must_be(atom, Module),
    same_length(Lists, Arguments),
    Own =.. [maplist, Closure|Lists],
    (   current_predicate(_, Module:Own) -> Called = Own ; extended(Module:Closure, Arguments, Called) ).

extended(Closure, Arguments, Module:Goal) :-
    strip_module(Closure, Module, Plain),
    must_be(callable, Plain),
    Plain =.. Parts,
    append(Parts, Arguments, All),
    Goal =.. All.

sandbox:safe_prolog_flag(dioph_posting, _).
sandbox:safe_prolog_flag(dioph_mode, _).
