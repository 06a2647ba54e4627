:- module(dioph_sandboxing, []).
:- use_module(library(lists)).

/** <module> What library(sandbox) may let untrusted code do

No exported predicate takes a goal, and none reaches beyond the solver.
*/

:- multifile
    sandbox:safe_primitive/1,
    sandbox:safe_meta/2,
    sandbox:safe_prolog_flag/2.

is_exported(Module, Goal) :-
    atom(Module),
    sub_atom(Module, 0, _, _, dioph),
    callable(Goal),
    functor(Goal, Name, Arity),
    module_property(dioph, exports(Exports)),
    memberchk(Name/Arity, Exports),
    predicate_property(dioph:Goal, implementation_module(Module)).

sandbox:safe_primitive(Module:Goal) :-
    (   Module == dioph_expansion -> subsumes_term(general(_), Goal) ; is_exported(Module, Goal) ).

sandbox:safe_meta(dioph_expansion:long_maplist(Module, Closure, Lists), [Module:Called]) :-
    is_list(Lists),
    same_length(Lists, Arguments),
    Own =.. [maplist, Closure|Lists],
    (   atom(Module), current_predicate(_, Module:Own) -> Called = Own ; Called =.. [call, Closure|Arguments] ).

sandbox:safe_prolog_flag(dioph_posting, _).
sandbox:safe_prolog_flag(dioph_mode, _).
