:- module(dioph_coroutines,
          [ guarded/3,                  % +Term, -Guarded, -Related
            is_guarded/1,               % +Var
            has_guards/1                % +Term
          ]).
:- use_module(library(apply)).
:- use_module(hooks).

/** <module> The variables on which goals wait that the solver knows nothing of, such as those of dif/2 and freeze/2
*/

%!  guarded(+Term, -Guarded, -Related) is det.
%
%   Related are the variables that Term leads to, and Guarded the integer ones among them that have such goals.

guarded(Term, Guarded, Related) :-
    term_attvars(Term, Related),
    include(is_guarded, Related, Guarded).

has_guards(Term) :-
    guarded(Term, [_|_], _).

is_guarded(X) :-
    get_attr(X, dioph, _),
    get_attrs(X, Attributes),
    has_guard(Attributes).

has_guard(att(Module, Value, Others)) :-
    (   is_guard(Module, Value) -> true ; has_guard(Others) ).

is_guard(Module, Value) :-
    (   Module == dioph
    ->  fail
    ;   Module == dioph_hooks
    ->  has_live_propagator(Value)
    ;   Module == dioph_order
    ->  Value = sign(Order),
        get_attrs(Order, att(_, _, att(_, _, _)))
    ;   true
    ).
