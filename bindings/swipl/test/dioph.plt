:- use_module(library(dioph)).
:- use_module(library(plunit)).
:- use_module(library(process)).
:- use_module(library(time)).

% What a real top level prints for Query, on one line.
answer(Query, Text) :-
    current_prolog_flag(executable, Prolog),
    module_property(dioph, file(File)),
    file_directory_name(File, Library),
    file_directory_name(Library, Pack),
    format(atom(Load), "pack_attach(~q, [duplicate(replace), search(first)]), use_module(library(dioph))", [Pack]),
    process_create(Prolog, ['-q', '-f', none, '-g', Load], [stdin(pipe(In)), stdout(pipe(Out))]),
    format(In, "~s.~n", [Query]),
    close(In),
    read_string(Out, _, Printed),
    close(Out),
    normalize_space(string(Text), Printed).

% Needs far more than a moment, inside the solver.
endless :-
    length(Xs, 14), Xs ins 0..sup,
    numlist(1, 3, Rows), maplist(scrambled_row(Xs), Rows),
    minimal_solutions(Xs, _, _).

scrambled_row(Xs, Row) :-
    findall(A, ( nth1(I, Xs, _), A is powm(I + 17*Row, 7, 1009) - 504 ), As),
    scalar_product(As, Xs, #=, 0).

resident_kilobytes(Size) :-
    read_file_to_string('/proc/self/statm', Text, []),
    split_string(Text, " ", "", [_, Pages|_]),
    number_string(Count, Pages),
    Size is 4*Count.

churn(Count) :-
    forall(between(1, Count, N), ( X #> Y + N, Y #> 0, \+ X = 0 )).

:- begin_tests(posting).

test(strict_cycle, fail) :- X #> Y, Y #> X.
test(parity, fail) :- X #= 2*_, X #= 2*_ + 1.
test(no_integer_point, fail) :- 4*X - Y #>= 1, 4*Y - X #>= 1, 3*X + 4*Y #=< 6.
test(equations_bind, X-Y == 7-3) :- X + Y #= 10, X - Y #= 4.
test(later_value_binds, X-Y == 4-4) :- X + Y + Z #= 10, X - Y + 2*Z #= 4, Z = 2.
test(bounds_bind, Xs == [1,2,3]) :- Xs = [X,Y,Z], Xs ins 1..3, X #< Y, Y #< Z.
test(big, X-Y == Big-Negated) :- Big is 10^40 + 1, Negated is -Big, X + Y #= 0, X - Y #= 2*10^40 + 2.
test(exact_bounds, Inf-Sup == 1-sup) :- 3*X #= 5*Y + 3, Y #>= -2, fd_inf(X, Inf), fd_sup(X, Sup).
test(domain, Dom-Size == (1\/3..4\/9..10)-5) :- X in 9..10\/1..3\/4, X #\= 2, fd_dom(X, Dom), fd_size(X, Size).
test(open_domain, Dom == inf..2\/4..sup) :- X #\= 3, fd_dom(X, Dom).
test(plain_variable, Dom == inf..sup) :- fd_dom(X, Dom), \+ fd_var(X).
test(empty_domain, fail) :- _ in 3..1.
test(disequalities_wait) :- Xs = [_,_,_], Xs ins 1..2, all_different(Xs), \+ label(Xs).
test(product_waits, Y == 6) :- X*(Y+1) #= 21, var(Y), X = 3.
test(square, all(X == [-7,7])) :- X in -10..10, X*X #= 49, label([X]).
test(divisor_waits, Z == 2) :- 17 mod Y #= Z, Y = 5.
test(division_by_zero, fail) :- _ #= _ div 0.
test(truncation, all(X == [-5,-4,-3])) :- X // 3 #= -1, label([X]).
test(sum, Y == 5) :- sum([1,Y,3], #=, 9), scalar_product([2,-1], [Y,10], #=<, 0).

test(atom, error(domain_error(clpfd_expression, apple))) :- _ #= apple.
test(float, error(domain_error(clpfd_expression, 1.5))) :- _ #= 1.5.
test(reifiable, error(domain_error(clpfd_reifiable_expression, 2))) :- _ #<==> 2.
test(binding, error(type_error(integer, a))) :- X #> 0, X = a.
test(domain_error, error(domain_error(clpfd_domain, a..b))) :- _ in a..b.
test(option, error(domain_error(labeling_option, best))) :- labeling([best], []).
test(cyclic, error(domain_error(acyclic_term, _))) :- E = E + 1, _ #= E.

:- end_tests(posting).
% From the manual of library(clpfd).
sudoku(Rows) :-
    Rows = [[_,_,_,_,_,_,_,_,_], [_,_,_,_,_,3,_,8,5], [_,_,1,_,2,_,_,_,_], [_,_,_,5,_,7,_,_,_], [_,_,4,_,_,_,1,_,_],
            [_,9,_,_,_,_,_,_,_], [5,_,_,_,_,_,_,7,3], [_,_,2,_,1,_,_,_,_], [_,_,_,_,4,_,_,_,9]],
    append(Rows, Cells), Cells ins 1..9,
    transpose(Rows, Columns), blocks(Rows, Blocks),
    maplist(maplist(all_distinct), [Rows, Columns, Blocks]).

blocks([], []).
blocks([[], [], []|Rows], Blocks) :- !, blocks(Rows, Blocks).
blocks([[A,B,C|As], [D,E,F|Ds], [G,H,I|Gs]|Rows], [[A,B,C,D,E,F,G,H,I]|Blocks]) :- blocks([As, Ds, Gs|Rows], Blocks).

:- multifile clpfd:run_propagator/2.

% Flag is 1 once X is surely above 5.
flag_above(X, Flag) :-
    clpfd:make_propagator(flag_above(X, Flag), Propagator),
    clpfd:init_propagator(X, Propagator),
    clpfd:trigger_once(Propagator).

clpfd:run_propagator(flag_above(X, Flag), State) :-
    (   fd_inf(X, Low), integer(Low), Low > 5 -> clpfd:kill(State), Flag = 1 ; true ).

total(A, B, C, D, Sum) :- Sum #= A + B + C + D.

hash(A, I, M, Y) :- Y #= (A*31 + I) mod M.

:- begin_tests(as_clpfd).

test(sudoku, First == [9,8,7,6,5,4,3,2,1]) :- sudoku(Rows), ground(Rows), Rows = [First|_].
test(squares, all(Y == [0,1,4,9])) :- X in 0..3, Y #= X*X, label([Y]).
test(equals_unifies, fail) :- dif(X, Y), X #= Y.
test(reified_alias, B == 1) :- B #<==> (X #= Y), X = Y.
test(remainder_domain, Dom == 0..2) :- Y #= _ mod 3, fd_dom(Y, Dom).
test(scaled_holes, Size == 2) :- X in -1\/1, Y #= 100*X, fd_size(Y, Size).
test(bits, all(X == [5,7])) :- X in 0..7, X /\ 5 #= 5, label([X]).
test(shifts, X-Y == 3-(-2)) :- 5 << X #= 40, 3 >> Y #= 12.
test(exact_quotient, all(X == [0,3,6])) :- X in 0..7, _ #= X rdiv 3, label([X]).
test(big_product, X == Big) :- Big is 10^30, Y #= X*X, X #> 0, Y is 10^60.
test(big_reified, fail) :- X #> Y #\/ X #< 0, X is 10^30, Y is 10^31.
test(big_different, fail) :- all_different([X, Y]), X is 10^30, Y is 10^30.
test(compare_later, Order == (=)) :- zcompare(Order, X, 5), X #> 4, X #< 6.
test(order_later, Low == 6) :- zcompare(Order, X, 5), Order = (>), fd_inf(X, Low).
test(custom_propagator, Flag == 1) :- flag_above(X, Flag), X #> Y, var(Flag), Y #> 7.
test(long_maplist, Sums == [10]) :- maplist(total, [1], [2], [3], [4], Sums).
test(expanded, Ys == [4, 4]) :- hash(1, 1, 7, A), hash(1, I, 7, B), I = 1, Ys = [A, B], \+ hash(1, 1, 0, _), hash(1, 1, 7, 2+2).
test(inferences, true(After - Before < 5)) :- statistics(inferences, Before), hash(1, 1, 7, _), statistics(inferences, After).
test(random_order, Sorted == [1,2,3,4]) :-
    findall(X, ( X in 1..4, labeling([random_variable(1), random_value(2)], [X]) ), Xs), msort(Xs, Sorted).
test(last_is_det) :- [X,Y] ins 1..2, X #< Y #\/ X #> 1, X #\= 1, Y #\= 1, label([X,Y]).
test(one_puzzle_after_another, Z == 3) :- [X,Y] ins 1..2, X #\= Y, once(label([X,Y])), Z #> Y, Z #< 4.
test(deep_sum, X == 1) :- length(Xs, 100000), maplist(=(X), Xs),
    foldl([V, S, V+S]>>true, Xs, 0, Sum), Sum #= 100000.

:- end_tests(as_clpfd).

:- begin_tests(beyond_clpfd).

test(coconuts, Least-Period == 15621-15625) :-
    Xs = [N,A,B,C,D,E,F], Xs ins 0..sup,
    N #= 5*A + 1, 4*A #= 5*B + 1, 4*B #= 5*C + 1, 4*C #= 5*D + 1, 4*D #= 5*E + 1, 4*E #= 5*F + 1,
    minimal_solutions([N], [[Least]], [[Period]]).
test(basis, Minimal-Basis == [[0,0,0,0]]-[[0,1,1,1],[4,2,1,0]]) :-
    P #\= _, P #> 0,
    Xs = [A,B,C,D], Xs ins 0..sup, B + 2*C #= A + 3*D, 3*B #= A + 2*C + D,
    minimal_solutions(Xs, Minimal, Basis).
test(free, Lists == [[[0,-3,7]], [], [[1,1,0]]]) :- X #= Y + 3, Lists = [M,B,F], minimal_solutions([X,Y,7], M, B, F).
test(no_basis, error(permission_error(describe, solutions, disequality))) :- X #\= Y, minimal_solutions([X,Y], _, _).
test(finite_choices, Minimal-Basis == [[0,2],[2,0]]-[]) :- [X,Y] ins 0..2, abs(X - Y) #= 2, minimal_solutions([X,Y], Minimal, Basis).
test(projected_chain, Goals == [Z #= 4*X + 3]) :- Y #= 2*X + 1, Z #= 2*Y + 1, projection([X,Z], Goals).
test(projected_stride, Goals == [X in 4..sup, X mod 6 #= 4]) :- X #= 6*K + 4, K #>= 0, projection([X], Goals).
test(counted, Counts == [242, 5, sup]) :-
    Xs = [A,B,C,D], Xs ins 0..sup, A + 5*B + 10*C + 25*D #= 100, maplist(solution_count, [Xs, [D], [D, _]], Counts).
test(top_level, Text == "X in 1..4, Z#=4*X+3, Z in 7..19.") :-
    answer("call([A,C]>>(B #= 2*A + 1, C #= 2*B + 1), X, Z), Z in 5..20", Text).
test(top_level_non_linear, Text == "X*Y#<6.") :- answer("X*Y #< 6", Text).
test(top_level_global, Text == "all_distinct([X, Y]).") :- answer("all_distinct([X,Y])", Text).
test(entailed) :- X #> Y, Y #> Z, entailed(X #>= Z + 2), entailed(X #\= Z), \+ entailed(X #>= Z + 3).
test(entailed_by_disequalities) :- [X,Y] ins 0..1, X #\= Y, S #= X + Y, entailed(S #= 1), entailed(X in 0\/1).
test(minimize, X-Y == 3-0) :- [X,Y] ins 0..sup, 5*X + 3*Y #>= 15, minimize(X + Y).
test(maximize, X == 8) :- X #< 10, X #\= 9, maximize(X).
test(unbounded, fail) :- X #> 0, maximize(X).
test(naturals, Xs == [1,2,3,4,5,6]) :- X #> 0, once(findnsols(6, X, indomain(X), Xs)).
test(fair) :- X #\= Y, once(( label([X,Y]), X-Y == (-5)-9 )).
test(gaps, all(X == [0,1000000007])) :- X in 0..2000000000, X mod 1000000007 #= 0, label([X]).
test(infinite_objective, X == 4) :- X #> Y, Y #> 2, once(labeling([min(X)], [X,Y])).
test(unbounded_objective, error(evaluation_error(undefined))) :- X #> 0, labeling([max(X)], [X]).

:- end_tests(beyond_clpfd).
:- begin_tests(citizenship).

test(backtracking, all(X == [0,1,2])) :- X #>= 0, ( X #> 5, fail ; X #< 3 ), label([X]).
test(exception) :- X #>= 0, catch(( X #> 5, throw(stop) ), stop, true), X = 1.
test(cut) :- once(( X #> 5 ; true )), \+ X = 5.
test(alias, fail) :- X #< Y, X = Y.
test(alias_of_disequality, fail) :- all_different([X,_,Y]), X = Y.
test(alias_binds, X == 5) :- X + Y #= 10, X = Y.
test(simultaneous) :- X + Y #= 10, \+ [X,Y] = [1,2], [X,Y] = [4,6].
test(copy) :- X #> Y, copy_term(X-Y, A-B), X = 1, \+ A = B, A = 7, fd_sup(B, 6), fd_sup(Y, 0).
test(copy_with_equal_value, fail) :- X + Y #= 3, copy_term(X-Y, A-B), X = 1, A = 1, B = 5.
test(copy_meets_original, X == 4) :- findall(A, A #> 3, [Y]), findall(A, A #< 5, [Z]), X #> 0, X = Y, Z = X.
test(copy_of_product, B == 4) :- X*Y #= 12, copy_term(X-Y, A-B), A = 3, var(Y).
test(residual_goals, Goals == [dioph:(A in 4..8), dioph:(A #> B), dioph:(B in 3..7)]) :-
    X #> Y, Y #> 2, X #< 9, copy_term(X-Y, A-B, Goals).
test(residual_product, Goals == [dioph:(A*B #< 6)]) :- X*Y #< 6, copy_term(X-Y, A-B, Goals).
test(other_attributes, Seen == 3) :- freeze(X, Seen = X), dif(X, 2), X + Y #= 5, \+ Y = 3, Y = 2.
test(threads) :- concurrent_forall(between(1, 100, N), ( X + Y #= 2*N, X #= Y, X == N ), [threads(4)]).
test(to_another_thread) :- X #> 5, thread_create(( \+ X = 5, X = 6 ), Id), thread_join(Id).
test(engines, Xs == [1,11,2,12]) :-
    engine_create(X, ( X in 1..2, label([X]) ), A), engine_create(X, ( X in 11..12, label([X]) ), B),
    maplist(engine_next, [A,B,A,B], Xs).
test(time_limit, Y == 2) :-
    X + Y #= 3,
    catch(( call_with_time_limit(0.2, endless), fail ), time_limit_exceeded, true),
    X = 1.
test(flat_memory, [condition(exists_file('/proc/self/statm')), true(After - Before < 4000)]) :-
    churn(20000), resident_kilobytes(Before),
    churn(200000), resident_kilobytes(After).

:- end_tests(citizenship).

:- begin_tests(optimising).

knapsack(Xs, Gain) :-
    set_random(seed(1)),
    length(Xs, 150), Xs ins 0..1,
    findall(Ws, ( between(0, 30, _), findall(W, ( member(_, Xs), random_between(1, 999, W) ), Ws) ), [Gains|Rows]),
    maplist({Xs}/[Row]>>scalar_product(Row, Xs, #=<, 35000), Rows),
    scalar_product(Gains, Xs, #=, Gain).

test(best_so_far, [forall(member(Watched, [true, false])), true(Flag == success)]) :-
    knapsack(Xs, Gain),
    (   Watched == true -> Xs = [X|_], freeze(X, true) ; true ),
    once(labeling([down, max(Gain), time_out(1500, Flag)], Xs)),
    ground(Xs), Gain > 0.
test(proved_in_time, all(X-Flag == [3-optimality, 2-success, 1-success])) :-
    X in 1..3, labeling([max(X), time_out(60000, Flag)], [X]).
test(each_answer_has_the_whole_time, all(X-Flag == [1-success, 2-success])) :-
    X in 1..2, labeling([time_out(300, Flag)], [X]), sleep(0.4).
test(nothing_in_time, [true(Flag == time_out), nondet]) :-
    X in 1..2, freeze(X, ( repeat, fail )), labeling([time_out(50, Flag)], [X]), var(X).
test(no_solution_in_time, fail) :-
    Xs = [_, _, _], Xs ins 1..2, all_different(Xs), labeling([time_out(60000, _)], Xs).
test(random_orders, [forall(member(Goal, [true, freeze(X, true)])), true(Sorted == All)]) :-
    [X, Y] ins 1..5, X #\= Y, Goal,
    findall(X-Y, label([X, Y]), All),
    findall(X-Y, labeling([random_variable(1), random_value(2)], [X, Y]), Shuffled),
    Shuffled \== All, msort(Shuffled, Sorted).
test(catalogue, Counts == [6, 25]) :-
    Xs = [_, _, _], Xs ins 0..2,
    findall(N, ( member(G, [dioph_global(subcircuit(Xs)), #\ dioph_global(circuit(Xs))]),
                 aggregate_all(count, ( G, label(Xs) ), N) ), Counts).
test(unknown_global, error(domain_error(dioph_global, tour([0])))) :-
    dioph_global(tour([0])).
test(wrong_shape, error(domain_error(dioph_global, disjunctive))) :-
    dioph_global(disjunctive([_, _], [1])).

:- end_tests(optimising).

:- begin_tests(quantifiers).

test(negated, Xs == [1, 5, 7]) :-
    X in 0..9, #\ exists([K], X #= 3*K), #\ exists([K], X #= 2*K), K = 1,
    findall(X, label([X]), Xs).
test(reified_and_nested, Pairs == [6-1, 7-0, 8-1]) :-
    N in 6..8,
    B #<==> forall([M], M #= N #==> exists([X, Y], X #>= 0 #/\ Y in 0..sup #/\ M #= 3*X + 5*Y)),
    findall(N-B, label([N, B]), Pairs).
test(residual_goals_can_be_posted, Ys == [1, 3]) :-
    X in 0..3, #\ exists([K], X #= 2*K),
    copy_term(X, Y, Goals), maplist(call, Goals),
    findall(Y, label([Y]), Ys).
test(bound_to_a_number, error(uninstantiation_error(3))) :-
    #\ exists([3], _ #= 3).

:- end_tests(quantifiers).
