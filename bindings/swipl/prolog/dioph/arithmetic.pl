:- module(dioph_arithmetic,
          [ (#=)/2, (#\=)/2, (#<)/2, (#=<)/2, (#>)/2, (#>=)/2,
            evaluation//2,              % +Expr, -Evaluable
            comparison/2                % ?Relation, ?Comparison
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(copies).
:- use_module(operators).
:- use_module(post).

/** <module> Comparisons

Programs use them for plain arithmetic all the time, so what needs no solver is done here.
*/

comparison(#=, =:=).
comparison(#\=, =\=).
comparison(#<, <).
comparison(#=<, =<).
comparison(#>, >).
comparison(#>=, >=).

%!  #=(?A, ?B) is semidet.
%!  #\=(?A, ?B) is semidet.
%!  #<(?A, ?B) is semidet.
%!  #=<(?A, ?B) is semidet.
%!  #>(?A, ?B) is semidet.
%!  #>=(?A, ?B) is semidet.

A #= B :-
    (   nonvar(B), known(B, Value)
    ->  has_value(A, Value)
    ;   nonvar(A), known(A, Value)
    ->  has_value(B, Value)
    ;   var(A), var(B)
    ->  A = B,
        (   is_alone(A) -> post_domain([A], inf..sup) ; true )
    ;   ( defines(A, B) ; defines(B, A) )
    ->  defer(A #= B)
    ;   post(A #= B)
    ).

% X and the variables of one operation are new. So the equation has solutions, and neither fixes nor unifies any.
defines(X, E) :-
    is_new(X),
    nonvar(E),
    (   ( E = A+B ; E = A-B ) -> Neutral = 0 ; E = A*B, Neutral = 1 ),
    A \== B,
    is_free_operand(A, X, Neutral),
    is_free_operand(B, X, Neutral).

is_new(X) :-
    var(X),
    \+ attvar(X).

is_free_operand(A, X, Neutral) :-
    (   integer(A) -> A =\= 0, A =\= Neutral ; is_new(A), A \== X ).

A #\= B :-
    (   shifted(A, X, Left), shifted(B, Y, Right), X \== Y
    ->  post_pair(X, Y, Left #\= Right)
    ;   known(B, Y) -> differs(A, Y)
    ;   known(A, X) -> differs(B, X)
    ;   post(A #\= B)
    ).

A #<  B :- below(A, B, 1, A #<  B).
A #=< B :- below(A, B, 0, A #=< B).
A #>  B :- below(B, A, 1, A #>  B).
A #>= B :- below(B, A, 0, A #>= B).

% Puzzles post thousands of disequalities between such sides. Same is built anew, which is quicker than a copy.
shifted(E, X, Same) :-
    (   var(E)
    ->  X = E, Same = E
    ;   ( E = X+N -> Same = X+N ; E = X-N, Same = X-N ),
        var(X),
        integer(N)
    ).

% Goal says that A + Gap is at most B.
below(A, B, Gap, Goal) :-
    (   known(A, X)
    ->  Low is X + Gap,
        (   known(B, Y) -> Low =< Y ; is_alone(B) -> post_domain([B], Low..sup) ; post(Goal) )
    ;   is_alone(A), known(B, Y)
    ->  High is Y - Gap,
        post_domain([A], inf..High)
    ;   post(Goal)
    ).

has_value(E, Value) :-
    (   var(E)
    ->  E = Value
    ;   known(E, Known)
    ->  Known =:= Value
    ;   inverse(E, Value, X, Solution)
    ->  X = Solution
    ;   post(E #= Value)
    ).

inverse(A+B, Value, X, Solution) :-
    (   var(A), integer(B) -> X = A, Solution is Value - B ; var(B), integer(A), X = B, Solution is Value - A ).
inverse(A-B, Value, X, Solution) :-
    (   var(A), integer(B) -> X = A, Solution is Value + B ; var(B), integer(A), X = B, Solution is A - Value ).

% Two disequalities propagate as well as one on an absolute value, and cost far less.
differs(E, Value) :-
    (   known(E, Known)
    ->  Known =\= Value
    ;   nonvar(E), E = abs(Inner), Value >= 0
    ->  Opposite is -Value,
        post(Inner #\= Value),
        post(Inner #\= Opposite)
    ;   post(E #\= Value)
    ).

known(E, Value) :-
    (   integer(E)
    ->  Value = E
    ;   ground(E),
        acyclic_term(E),
        value(E, Value)
    ).

value(E, Value) :-
    (   integer(E)
    ->  Value = E
    ;   E = A+B
    ->  value(A, X), value(B, Y), Value is X + Y
    ;   E = A-B
    ->  value(A, X), value(B, Y), Value is X - Y
    ;   E = A*B
    ->  value(A, X), value(B, Y), Value is X * Y
    ;   E = A^B
    ->  value(A, X), value(B, Y), Y >= 0, Value is X ^ Y
    ;   E = A>>B
    ->  value(A, X), value(B, Y), ( Y >= 0 -> Value is X >> Y ; Value is X << -Y )
    ;   E = A<<B
    ->  value(A>>(0-B), Value)
    ;   E = A mod B
    ->  value(A, X), value(B, Y), Y =\= 0, Value is X mod Y
    ;   evaluation(E, Evaluable, Guards, []),
        maplist(call, Guards),
        Value is Evaluable
    ).

%!  evaluation(+Expr, -Evaluable)// is semidet.
%
%   If the goals that this emits succeed, is/2 gives Evaluable the value of Expr.

evaluation(E, Evaluable) -->
    (   { var(E) }
    ->  [integer(E)], { Evaluable = E }
    ;   { integer(E) }
    ->  { Evaluable = E }
    ;   { E = ?(X) ; E = #(X) }
    ->  { var(X) -> true ; integer(X) }, evaluation(X, Evaluable)
    ;   { compound(E), compound_name_arguments(E, Name, Arguments) },
        foldl(evaluation, Arguments, Evaluables),
        { compound_name_arguments(Evaluable, Name, Evaluables) },
        guard(Evaluable)
    ).

guard(_+_) --> [].
guard(_-_) --> [].
guard(_*_) --> [].
guard(-_) --> [].
guard(abs(_)) --> [].
guard(min(_, _)) --> [].
guard(max(_, _)) --> [].
guard(_/\_) --> [].
guard(_\/_) --> [].
guard(_ xor _) --> [].
guard(\_) --> [].
guard(_ div D) --> test(D =\= 0).
guard(_ mod D) --> test(D =\= 0).
guard(_ // D) --> test(D =\= 0).
guard(_ rem D) --> test(D =\= 0).
guard(_^N) --> test(N >= 0).
guard(_<<N) --> test(N >= 0).
guard(_>>N) --> test(N >= 0).

test(Test) -->
    (   { arg(1, Test, N), integer(N) } -> { call(Test) } ; [Test] ).
