:- use_module(library(dioph)).
:- use_module(library(aggregate)).
:- use_module(library(plunit)).
:- use_module(library(process)).
:- use_module(library(sandbox)).
:- use_module(library(solution_sequences)).

% What a new process prints for Goals, which it runs in turn. Limit is an option of the shell's ulimit.
printed(Limit, Goals, Text) :-
    current_prolog_flag(executable, Prolog),
    module_property(dioph, file(File)),
    file_directory_name(File, Library),
    file_directory_name(Library, Pack),
    format(atom(Attach), "pack_attach(~q, [duplicate(replace), search(first)])", [Pack]),
    findall(Argument, ( member(Goal, [Attach|Goals]), member(Argument, ['-g', Goal]) ), Arguments),
    format(atom(Script), 'ulimit ~w; exec "$@" 2>&1', [Limit]),
    process_create(path(sh), ['-c', Script, sh, Prolog, '-q', '-f', none, '-t', halt|Arguments], [stdout(pipe(Out))]),
    read_string(Out, _, Text),
    close(Out).

printed(Goals, Text) :-
    printed('-c 0', Goals, Text).

with_flag(Flag, Value, Goal) :-
    current_prolog_flag(Flag, Old),
    setup_call_cleanup(set_prolog_flag(Flag, Value), once(Goal), set_prolog_flag(Flag, Old)).

rounds(0, _) :- !.
rounds(N, Goal) :- call(Goal, N), M is N - 1, rounds(M, Goal).

solved(N) :- X + Y #= 3*N, X - Y #= N, X =:= 2*N.
left_open(N) :- _ #> Y + N, Y #> _.
reified(N) :- B #<==> X #> 5, X = N, integer(B).
labeled(_) :- X in 1..3, once(label([X])).
raised(X, N) :- Y #< X, Y = N.

moves(0, 0).
moves(N, M) :- N #> 0, K #= N - 1, M #= 2*Rest + 1, Rest #>= 0, moves(K, Rest).

:- multifile clpfd:run_propagator/2.

clpfd:run_propagator(seen(X, Z), State) :-
    (   integer(X) -> clpfd:kill(State), Z = 1 ; true ).
clpfd:run_propagator(two_up(X), State) :-
    (   integer(X)
    ->  clpfd:kill(State), X >= 2
    ;   clpfd:fd_get(X, Set, Low, High, Others),
        clpfd:cis_max(Low, n(2), Raised),
        clpfd:update_bounds(X, Set, Others, Low, High, Raised, High)
    ).
clpfd:run_propagator(odd(X), _) :-
    (   integer(X) -> X mod 2 =:= 1 ; true ).

propagator(X, Constraint) :-
    clpfd:make_propagator(Constraint, Propagator),
    clpfd:init_propagator(X, Propagator),
    clpfd:trigger_once(Propagator).

:- begin_tests(right_answers).

test(long_objective, Xs == [-2305843009213693952, 0, 2]) :-
    X in -2305843009213693952\/0\/2, findall(X, limit(6, labeling([min(X//2)], [X])), Xs).
test(huge_power, error(resource_error(_))) :- Z #= X^Y mod 10, X = 9, Y = 60000000000, label([Z]).
test(residual_product, fail) :- X*Y #< Y, X = -1, copy_term(Y, C, Goals), maplist(call, Goals), C = -7.
test(known_factor, Counts == [5, sup]) :-
    Y in 0..4, X*Y #= Z, X = 2, A*_ #= W, A = 2, maplist(solution_count, [[Z], [W]], Counts).
test(projected_factor, Goals == [W mod 2 #= 0]) :- A*_ #= W, A = 2, projection([W], Goals).
test(copied_witness, all(Y == [1, 2])) :-
    aggregate_all(max(K, X), ( X in 0..3, X #> Z, X #< Z + 2, Z in 0..1, member(K, [1, 2]) ), max(_, Y)), between(-1, 9, Y).
test(copied_operation, Y == 3) :-
    aggregate_all(max(1, X), X #= _ + 1, max(_, Y)), copy_term(Y, C, [_:(C #= D + 1)]), var(D), Y = 3.
test(copied_truth, fail) :- B #<==> _ #> 0, copy_term(B, C), C = 2.
test(order_binds, X == 0) :- zcompare(Order, X, 0), Order = (=).
test(order_unifies, A == B) :- zcompare(Order, A, B), Order = (=).
test(shared_order, Low == 1) :- zcompare(Order, X, 0), zcompare(Order, Y, 0), X = 5, fd_inf(Y, Low).
test(no_order, fail) :- zcompare(Order, _, 0), Order = never.
test(difference_unifies, X == Y) :- X - Y #= 0.
test(reified_unifies, U == V) :- B #<==> U #= V, B = 1.
test(deferred_meets_itself, fail) :- X #= Y + 1, X = Y.
test(deferred_meets_domain, Dom == 2..4) :- X #= Y + 1, Z in 1..3, Z = Y, fd_dom(X, Dom).
test(deferred_together, fail) :- X #= Y*Z, [X, Y, Z] = [7, 2, 3].
test(least_with_dif, X == 2) :- X in 1..9, dif(X, 1), minimize(X).
test(greatest_with_dif, X == 999999) :- X in 1..1000000, dif(X, 1000000), maximize(X).
test(least_with_freeze, X == 7) :- X #> 2*Y, Y in 1..9, freeze(Y, Y mod 3 =:= 0), minimize(X).
test(unbounded_with_freeze, fail) :- X #< Y, Y in 1..9, freeze(Y, true), minimize(X).
test(least_with_propagator, X == 3) :- X in 2..9, propagator(X, odd(X)), minimize(X).
test(least_with_order, X == 1) :- X in 0..9, zcompare(Order, X, 0), dif(Order, =), minimize(X).
test(count_with_dif, Count == 2) :- Y in 1..3, dif(Y, 2), solution_count([Y], Count).
test(count_with_hidden_dif, Count == 3) :- [X, Y] ins 1..3, dif(X, Y), solution_count([X], Count).
test(projection_with_dif, Goals == [tuples_in([[Y]], [[1], [3]])]) :- Y in 1..3, dif(Y, 2), projection([Y], Goals).
test(solutions_with_dif, Minimal-Basis == [[1], [3]]-[]) :- Y in 1..3, dif(Y, 2), minimal_solutions([Y], Minimal, Basis).
test(entailed_with_dif) :- Y in 1..2, dif(Y, 2), entailed(Y #= 1).
test(infinite_least, error(instantiation_error)) :- X #> 0, dif(X, 1), minimize(X).
test(infinite_count, error(instantiation_error)) :- X #> 0, freeze(X, X < 3), solution_count([X], _).
test(unrelated_goals, X == 1) :- A in 0..255, _ #= A /\ 15, B #> 0, dif(B, 1), X in 1..3, minimize(X).
test(unrelated_product, Count == 3) :- A*A - 61*B*B #= 1, B #> 0, X in 1..3, solution_count([X], Count).
test(bits_of_undefined, all(Y == [0, 1])) :- Y in 0..1, (3 // Y) /\ 1 #= 1 #\/ Y #= 0, label([Y]).
test(bits_backwards, X == 3432638615) :- X in 0..0xffffffff, X xor 0xdeadbeef #= 0x12345678.
test(unequal_lengths, fail) :- lex_chain([[1], [1, 2]]).
test(long_index, fail) :- Index is 2^64, element(Index, [1, 2], _).

:- end_tests(right_answers).
:- begin_tests(long_runs).

test(small_store, [forall(member(Goal, [solved, left_open, reified, labeled, raised(_)])), true(Bytes < 3000000)]) :-
    rounds(20000, Goal),
    dioph_statistics(store_bytes, Bytes).
test(few_goals, true(Degree-Dom-Length == 1-(20001..sup)-yes)) :-
    X #< _, rounds(20000, raised(X)), fd_degree(X, Degree), fd_dom(X, Dom),
    term_size(X, Cells), ( Cells < 50000 -> Length = yes ; Length = Cells ).
test(survivors, [forall(member(Goal, [solved, left_open])), true(Rows == [1-2, 1-3, 2-3])]) :-
    [X, Y] ins 1..3, X #< Y, rounds(5000, Goal), findall(X-Y, label([X, Y]), Rows).
test(backtracking, all(X == [1, 2, 3])) :-
    [X, Y] ins 1..4, X #< Y, label([X]), rounds(5000, solved), \+ Y = X.
test(between_two_hooks, Z == 3) :-
    X + Y #= Z + 0*X, freeze(X, rounds(5000, solved)), [X, Y] = [1, 2].
test(propagator_survives, fail) :- X in 0..9, propagator(X, odd(X)), rounds(5000, left_open), X #= 2*Y, Y = 2.
test(posts_first, M =:= 2^3000 - 1) :- once(moves(3000, M)).
test(long_chain, Last-Fits == 3999-true) :-
    length(Xs, 4000), Xs ins 0..4000, chain(Xs, #<), dioph_statistics(store_bytes, Bytes),
    ( Bytes < 4000*5000 -> Fits = true ; Fits = Bytes ), once(label(Xs)), last(Xs, Last).
test(memory_limit, [condition(exists_file('/proc/self/statm')), true(Text == "caught")]) :-
    printed('-v 900000', [ "use_module(library(dioph))",
                           "length(Xs, 300), Xs ins 0..sup, sum(Xs, #=, 7*Y),
                            catch(minimal_solutions([Y|Xs], _, _), error(resource_error(_), _), print(caught))" ], Text).

:- end_tests(long_runs).
:- begin_tests(other_libraries).

test(contracting, Dom == 2..9) :- X in 0..10, X mod 7 #= 2, clpfd:contracting([X]), fd_inf(X, Low), fd_sup(X, High), Dom = Low..High.
test(narrowing_propagator, Dom == 2..9) :- X in 0..9, propagator(X, two_up(X)), fd_dom(X, Dom).
test(calls_at_run_time, Text == "1-2..9") :-
    printed([ "use_module(library(dioph))",
              "dynamic(clpfd:run_propagator/2), assertz((clpfd:run_propagator(seen(X, Z), S) :- integer(X) -> clpfd:kill(S), Z = 1 ; true))",
              "clpfd:make_propagator(seen(X, Z), P), maplist(clpfd:init_propagator, [X], [P]), X = 5,
               Y in 0..9, clpfd:fd_get(Y, D, L, U, Ps), clpfd:update_bounds(Y, D, Ps, L, U, n(2), U), clpfd:fd_dom(Y, Dom),
               print(Z-Dom)" ], Text).
test(clpfd_afterwards, Text == "1..2") :-
    printed([ "use_module(library(dioph))", "X in 1..3, clpfd:contracting([X]), clpfd:fd_dom(X, _)",
              "use_module(library(clpfd), [])", "clpfd:(X in 1..2), \\+ fd_var(X), clpfd:fd_dom(X, D), print(D)" ], Text).
test(beside_clpq, Text == "3r2-2") :-
    printed([ "use_module(library(clpq)), use_module(library(dioph), except([minimize/1, maximize/1, entailed/1]))",
              "{2*X >= 3}, minimize(X), 2*Y #>= 3, dioph:minimize(Y), print(X-Y)" ], Text).
test(sandbox) :- safe_goal(( X #= 1 + Y, [X, Y] ins 0..3, all_distinct([X, Y]), label([X, Y]), zcompare(_, X, Y) )).
test(sandbox_compiled) :- safe_goal(moves(3, _)), safe_goal(set_prolog_flag(dioph_posting, propagate)).
test(sandbox_internals, error(permission_error(_, _, _))) :- safe_goal(dioph_store:state(_)).
test(sandbox_closure, error(permission_error(_, _, _))) :-
    safe_goal(dioph_expansion:long_maplist(user, shell, [[ls]])).
test(upto_in, Count-Free == 5-true) :- X in 1..5, labeling([upto_in(Count)], [X]), ( var(X) -> Free = true ; Free = false ).
test(upto_in_counts, Total == 18) :-
    [X, Y, Z] ins 1..3, X #\= Y, aggregate_all(sum(Count), labeling([upto_in(Count)], [X, Y, Z]), Total).
test(upto_ground, all(X == [1, 2])) :- X in 1..2, labeling([upto_ground], [X]).
test(only_propagates) :- with_flag(dioph_posting, propagate, ( X #> Y, Y #> X, \+ X = 0 )).
test(unknown_setting, error(domain_error(_, dioph_posting))) :- with_flag(dioph_posting, never, _ #> _).
test(by_the_paper, true(Reused > 0)) :-
    with_flag(dioph_mode, contejean_devie,
              ( Xs = [X, Y, Z], Xs ins 0..sup, X + Y #= 2*Z + 1, minimal_solutions(Xs, _, _),
                X #= Y + 3, minimal_solutions(Xs, [[3, 0, 1]], [[1, 1, 1]]), dioph_statistics(reused, Reused) )).

:- end_tests(other_libraries).
