:- module(dioph_labeling_options,
          [ labeling_options/4,         % +Options, -Strategy, -Objectives, -Limit
            request/4                   % +Strategy, +Ids, +Objectives, -Request
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).

/** <module> The options of labeling/2
*/

%!  labeling_options(+Options, -Strategy, -Objectives, -Limit) is det.
%
%   Each objective is Sign*Expr, and is to be least. Limit is an option time_out/2, or `none`.

labeling_options(Options, Strategy, Objectives, Limit) :-
    Strategy = strategy(Selection, Order, Branching, Extent),
    foldl(option(Options, Strategy, Limit), Options, Objectives, []),
    default(Selection, leftmost),
    default(Order, up),
    default(Branching, step),
    default(Extent, upto_ground),
    default(Limit, none).

default(Setting, Value) :-
    (   var(Setting) -> Setting = Value ; true ).

option(All, strategy(Selection, Order, Branching, Extent), Limit, Option, Objectives0, Objectives) :-
    (   var(Option)
    ->  instantiation_error(Option)
    ;   Option = min(Expr)
    ->  Objectives0 = [1*Expr|Objectives]
    ;   Option = max(Expr)
    ->  Objectives0 = [-1*Expr|Objectives]
    ;   Objectives0 = Objectives,
        (   selection(Option, _)
        ->  seed(Option), consistent(All, Selection, Option)
        ;   order(Option, _)
        ->  seed(Option), consistent(All, Order, Option)
        ;   branching(Option, _)
        ->  default(Branching, Option)
        ;   memberchk(Option, [upto_ground, upto_in, upto_in(_)])
        ->  consistent(All, Extent, Option)
        ;   Option = time_out(Milliseconds, _)
        ->  must_be(nonneg, Milliseconds), consistent(All, Limit, Option)
        ;   domain_error(labeling_option, Option)
        )
    ).

selection(leftmost, 0).
selection(ff, 1).
selection(ffc, 2).
selection(min, 3).
selection(max, 4).
selection(random_variable(_), 5).

order(up, 0).
order(down, 1).
order(random_value(_), 0).

branching(step, 0).
branching(enum, 1).
branching(bisect, 2).

seed(Option) :-
    (   Option =.. [_, Seed] -> must_be(integer, Seed), set_random(seed(Seed)) ; true ).

consistent(All, Setting, Option) :-
    (   Setting = Option
    ->  true
    ;   domain_error(consistent_labeling_options, All)
    ).

%!  request(+Strategy, +Ids, +Objectives, -Request) is det.
%
%   A labeling as the solver reads it.

request(strategy(Selection, Order, Branching, _), Ids, Objectives, labeling(Ids, S, O, B, Seed, Objectives)) :-
    selection(Selection, S),
    order(Order, O),
    (   compound(Order), Branching \== bisect -> B = 3 ; branching(Branching, B) ),
    (   atom(Selection), atom(Order) -> Seed = 0 ; Seed is 1 + random(1 << 30) ).
