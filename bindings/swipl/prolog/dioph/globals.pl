:- module(dioph_globals,
          [ sum/3, scalar_product/4, all_different/1, all_distinct/1, element/3, tuples_in/2, lex_chain/1, chain/2,
            global_cardinality/2, global_cardinality/3, circuit/1, serialized/2, cumulative/1, cumulative/2,
            disjoint2/1, dioph_global/1, transpose/2
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(arithmetic).
:- use_module(domains).
:- use_module(operators).
:- use_module(post).
:- use_module(prepare).

/** <module> Global constraints, with the arguments and errors of library(clpfd)
*/

%!  sum(+Xs, +Relation, ?Expr) is semidet.
%!  scalar_product(+Coefficients, +Xs, +Relation, ?Expr) is semidet.

sum(Xs, Relation, Expr) :-
    must_be_operands(Xs),
    must_be_relation(scalar_product_relation, Relation),
    (   ground(Xs)
    ->  sum_list(Xs, Sum),
        call(Relation, Sum, Expr)
    ;   post(sum(Xs, Relation, Expr))
    ).

scalar_product(Coefficients, Xs, Relation, Expr) :-
    must_be(list(integer), Coefficients),
    must_be_operands(Xs),
    must_be_relation(scalar_product_relation, Relation),
    same_length(Coefficients, Xs),
    (   ground(Xs)
    ->  foldl(add_product, Coefficients, Xs, 0, Sum),
        call(Relation, Sum, Expr)
    ;   post(scalar_product(Coefficients, Xs, Relation, Expr))
    ).

add_product(A, X, Sum0, Sum) :-
    Sum is Sum0 + A*X.

must_be_relation(Kind, Relation) :-
    (   var(Relation) -> instantiation_error(Relation) ; relation(Relation) -> true ; domain_error(Kind, Relation) ).

%!  all_different(+Xs) is semidet.
%!  all_distinct(+Xs) is semidet.
%
%   The second removes every value that is in none of its solutions.

all_different(Xs) :-
    must_be_operands(Xs),
    post(all_different(Xs)).

all_distinct(Xs) :-
    must_be_operands(Xs),
    post(all_distinct(Xs)).

%!  element(?Index, +Xs, ?X) is semidet.
%
%   X is the member of Xs at Index, counted from 1.

element(Index, Xs, X) :-
    (   integer(Index), is_list(Xs)
    ->  length(Xs, Length),
        between(1, Length, Index),
        nth1(Index, Xs, Item),
        must_be_integer_or_var(Item),
        (   var(X), integer(Item) -> X = Item ; X #= Item )
    ;   must_be_operands(Xs),
        must_be_integer_or_var(Index),
        (   compound(X) -> Item #= X ; must_be_integer_or_var(X), Item = X ),
        post(element(Index, Xs, Item))
    ).

%!  tuples_in(+Tuples, +Rows) is semidet.

tuples_in(Tuples, Rows) :-
    must_be_tuples(Tuples, Rows),
    post(tuples_in(Tuples, Rows)).

%!  lex_chain(+Lists) is semidet.
%!  chain(+Xs, +Relation) is semidet.

lex_chain(Lists) :-
    must_be(list(list), Lists),
    maplist(must_be_operands, Lists),
    (   Lists = [First|Others] -> maplist(same_length(First), Others) ; true ),
    post(lex_chain(Lists)).

chain(Xs, Relation) :-
    must_be_operands(Xs),
    (   Relation == (#\=) -> domain_error(chain_relation, Relation) ; must_be_relation(chain_relation, Relation) ),
    (   Xs = [First|Rest] -> foldl(link(Relation), Rest, First, _) ; true ).

link(Relation, X, Previous, X) :-
    call(Relation, Previous, X).

%!  global_cardinality(+Xs, +Pairs) is semidet.
%!  global_cardinality(+Xs, +Pairs, +Options) is semidet.
%
%   Each of Xs is a key of Pairs, which has Key-Count. With cost(Cost, Matrix), Matrix has a row for each of Xs with the
%   price of each key, and Cost is their sum.

global_cardinality(Xs, Pairs) :-
    global_cardinality(Xs, Pairs, []).

global_cardinality(Xs, Pairs, Options) :-
    must_be(list(list), [Xs, Pairs, Options]),
    must_be_operands(Xs),
    maplist(must_be_count, Pairs),
    pairs_keys(Pairs, Keys),
    (   is_set(Keys) -> true ; domain_error(gcc_unique_key_pairs, Pairs) ),
    post(global_cardinality(Xs, Pairs)),
    (   member(Option, Options), subsumes_term(cost(_, _), Option)
    ->  Option = cost(Cost, Matrix),
        must_be(list(list(integer)), Matrix),
        maplist(price(Keys), Xs, Matrix, Prices),
        sum(Prices, #=, Cost)
    ;   true
    ).

must_be_count(Pair) :-
    (   subsumes_term(_-_, Pair)
    ->  Pair = Key-Count,
        must_be(integer, Key),
        must_be_integer_or_var(Count)
    ;   domain_error(gcc_pair, Pair)
    ).

price(Keys, X, Row, Price) :-
    transpose([Keys, Row], Rows),
    tuples_in([[X, Price]], Rows).

%!  circuit(+Successors) is semidet.

circuit(Successors) :-
    must_be_operands(Successors),
    post(circuit(Successors)).

%!  serialized(+Starts, +Durations) is semidet.
%!  cumulative(+Tasks) is semidet.
%!  cumulative(+Tasks, +Options) is semidet.
%
%   A task is task(Start, Duration, End, Usage, Name). The only option is limit(Limit), which is 1 by default.

serialized(Starts, Durations) :-
    must_be(list(integer), Durations),
    same_length(Durations, Starts),
    must_be_operands(Starts),
    post(serialized(Starts, Durations)).

cumulative(Tasks) :-
    cumulative(Tasks, []).

cumulative(Tasks, Options) :-
    must_be(list(list), [Tasks, Options]),
    (   Options = []
    ->  Limit = 1
    ;   Options = [limit(Limit)]
    ->  must_be(integer, Limit)
    ;   domain_error(cumulative_options_empty_or_limit, Options)
    ),
    maplist(nameless_task, Tasks, Nameless),
    post(cumulative(Nameless, [limit(Limit)])).

nameless_task(task(Start, Duration, End, Usage, _), task(Start, Duration, End, Usage, 0)) :-
    must_be_operands([Start, Duration, End, Usage]).

%!  disjoint2(+Rectangles) is semidet.
%
%   Each is a term with the arguments X, Width, Y and Height. No two overlap.

disjoint2(Rectangles) :-
    must_be(list, Rectangles),
    foldl(apart_from_earlier, Rectangles, [], _).

apart_from_earlier(Rectangle, Earlier, [Sides|Earlier]) :-
    Rectangle =.. [_|Sides],
    maplist(apart(Sides), Earlier).

apart([X, W, Y, H], [A, U, B, V]) :-
    post(X + W #=< A #\/ A + U #=< X #\/ Y + H #=< B #\/ B + V #=< Y).

%!  dioph_global(+Constraint) is semidet.
%
%   Any global constraint of the solver, such as subcircuit(Successors), with positions from 0. It can be reified.

dioph_global(Constraint) :-
    must_be(compound, Constraint),
    post(dioph_global(Constraint)).

%!  transpose(+Rows, ?Columns) is semidet.

transpose(Rows, Columns) :-
    must_be(list(list), Rows),
    (   Rows = [First|_]
    ->  maplist(same_length(First), Rows),
        foldl(column, First, Columns, Rows, _)
    ;   Columns = []
    ).

column(_, Column, Rows, Rests) :-
    maplist(head_tail, Rows, Column, Rests).

head_tail([Head|Tail], Head, Tail).
