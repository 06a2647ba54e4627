:- use_module(library(dioph)).
:- use_module(library(clpfd), []).
:- use_module(library(plunit)).
:- use_module(library(random)).

% Random programs over finite domains, run under both libraries. CASES sets their number.

cases(Count) :-
    (   getenv('CASES', Text)
    ->  atom_number(Text, Count)
    ;   Count = 600
    ).

program(Seed, Xs, Goals) :-
    set_random(seed(Seed)),
    random_between(1, 4, Width), length(Xs, Width),
    maplist(random_domain, Xs, Domains),
    random_between(1, 4, Count), length(Constraints, Count),
    maplist(random_constraint(Xs), Constraints),
    append(Domains, Constraints, Ordered),
    ( maybe -> Goals = Ordered ; random_permutation(Ordered, Goals) ).

random_domain(X, X in Domain) :-
    random_between(-5, 2, Low), random_between(0, 7, Width), High is Low + Width, random_between(-7, 9, Extra),
    random_member(Domain, [Low..High, Low..High, Low..High\/Extra]).

random_constraint(Xs, Goal) :-
    random_member(Kind, [random_comparison, random_comparison, random_formula(2), random_global]),
    call(Kind, Xs, Goal).

random_comparison(Xs, Goal) :-
    random_member(Relation, [#=, #\=, #<, #=<, #>, #>=]),
    random_expression(2, Xs, A), random_expression(1, Xs, B),
    Goal =.. [Relation, A, B].

random_formula(Depth, Xs, Goal) :-
    Less is Depth - 1,
    maplist(random_part(Less, Xs), [P, Q]),
    random_member(Goal, [P #\/ Q, P #/\ Q, P #==> Q, P #<== Q, P #<==> Q, P #\ Q, #\ P]).

random_part(Depth, Xs, Part) :-
    random_member(X, Xs),
    (   Depth > 0, maybe -> random_formula(Depth, Xs, Part)
    ;   maybe(0.7) -> random_comparison(Xs, Part)
    ;   random_domain(X, Domain), random_member(Part, [Domain, Domain, 0, 1])
    ).

random_operands(Xs, Length, Operands) :-
    length(Operands, Length),
    maplist(random_operand(Xs), Operands).

random_operand(Xs, Operand) :-
    random_between(-1, 3, N),
    random_member(X, Xs),
    random_member(Operand, [X, X, X, N]).

random_global(Xs, Goal) :-
    random_member(Relation, [#=, #\=, #<, #=<, #>, #>=]), random_member(Order, [#=, #<, #=<, #>, #>=]),
    same_length(Xs, Cs), maplist(random_between(-4, 4), Cs), same_length(Xs, Ds), maplist(random_between(1, 3), Ds),
    random_operands(Xs, 4, Four), Four = [A, B, C, D],
    random_member(X, Xs), random_member(Y, Xs), random_between(-5, 9, N),
    findall([P, Q], ( between(-3, 4, P), between(-3, 4, Q), maybe ), Rows),
    findall(arc(P, V, Q), ( member(P, [a, b]), between(-2, 3, V), member(Q, [a, b]), maybe ), Arcs),
    maplist(task, Xs, Ds, Tasks),
    random_member(Goal, [ all_different(Xs), all_distinct([N|Xs]), sum(Xs, Relation, N), X = Y,
                          scalar_product(Cs, Xs, Relation, Y), element(X, Four, Y), tuples_in([[A, B], [C, D]], Rows),
                          lex_chain([[A, B], [C, D]]), chain(Xs, Order), circuit(Xs), serialized(Xs, Ds),
                          global_cardinality(Xs, [0-_, 1-A, 2-_, -1-_]), cumulative(Tasks, [limit(3)]),
                          disjoint2([r(A, 2, B, 1), r(C, 1, D, 3)]), automaton(Xs, [source(a), sink(b)], Arcs),
                          zcompare(<, A, B) ]).

task(Start, Duration, task(Start, Duration, _, Usage, _)) :-
    random_between(1, 3, Usage).

random_expression(Depth, Xs, Expr) :-
    random_member(X, Xs), random_between(-4, 4, N),
    (   Depth =:= 0
    ->  random_member(Expr, [X, X, N])
    ;   Less is Depth - 1,
        random_expression(Less, Xs, A), random_expression(Less, Xs, B), random_member(D, [-3, 2, 3, X]),
        random_member(Expr, [ A, A+B, A+B, A-B, N*A, A*N+B, -A, X*B, A mod D, A div D, A // D, A rem D, abs(A),
                              min(A, B), max(A, B), A^2, X^3, 2^(X mod 5), A /\ B, A \/ N, A xor X, popcount(abs(A)) ])
    ).

% clpfd's cumulative/2 wants the domains first.
answers(Library, Goals, Search, Template, Answers) :-
    (   Library == clpfd -> partition(subsumes_term(_ in _), Goals, Domains, Others), append(Domains, Others, Ordered) ; Ordered = Goals ),
    findall(Template, ( maplist(call_in(Library), Ordered), Library:Search ), Answers).

call_in(Library, Goal) :-
    Library:Goal.

% Brute force has the last word, since clpfd is itself wrong at times, as with negative divisors.
both(Seed, Goals, Search, Xs, Compare) :-
    answers(dioph, Goals, Search, Xs, Ours),
    catch(answers(clpfd, Goals, Search, Xs, Theirs), error(_, _), Theirs = [error]),
    truth(Goals, Xs, Truth),
    (   same_members(Ours, Truth),
        ( same_members(Theirs, Truth) -> call(Compare, Ours, Theirs) ; true )
    ->  true
    ;   throw(differs(Seed, Goals, Search))
    ).

truth(Goals, Xs, Truth) :-
    include(subsumes_term(_ in _), Goals, Domains),
    findall(Xs, ( maplist(in_domain, Domains), maplist(holds, Goals) ), All),
    sort(All, Truth).

in_domain(X in Domain) :-
    clpfd:(X in Domain), clpfd:indomain(X).

holds(1) :- !.
holds(0) :- !, fail.
holds(P #\/ Q) :- !, ( holds(P) -> true ; holds(Q) ).
holds(P #/\ Q) :- !, holds(P), holds(Q).
holds(P #==> Q) :- !, holds(#\ P #\/ Q).
holds(P #<== Q) :- !, holds(Q #==> P).
holds(P #<==> Q) :- !, ( holds(P) -> holds(Q) ; \+ holds(Q) ).
holds(P #\ Q) :- !, \+ holds(P #<==> Q).
holds(#\ P) :- !, \+ holds(P).
holds(Goal) :-
    (   Goal =.. [Relation, A, B],
        memberchk(Relation, [#=, #\=, #<, #=<, #>, #>=])
    ->  catch(( X is A, Y is B ), error(evaluation_error(_), _), fail),
        call(clpfd:Relation, X, Y)
    ;   clpfd:Goal
    ).

% The same program on numbers around and beyond the machine words.
enlarged(Goals, Large) :-
    random_member(Scale, [2^58, 2^59, -(2^61), 2^62, 10^30]),
    Shift is Scale,
    maplist(enlarged(Shift), Goals, Large).

enlarged(Shift, Goal, Large) :-
    (   Goal = (X in Domain)
    ->  random_between(-2, 2, Offset), Far is Shift + Offset, Large = (X in Domain\/Far)
    ;   Large = Goal
    ).

is_arithmetic(Goal) :-
    Goal =.. [Name|_],
    ( Name == in ; sub_atom(Name, 0, 1, _, #) ),
    !.

random_coroutine(Xs, Goal) :-
    random_member(X, Xs), random_operand(Xs, Y), random_between(-1, 1, N),
    random_member(Goal, [dif(X, Y), dif(X, N), freeze(X, X mod 3 =\= N), when(ground(X-Y), X + Y > N)]).

% Makes the pack renew its solver before the goal.
after_renewal(Goal) :-
    random_between(0, 30, Count), length(Fillers, Count),
    maplist([Filler]>>( Filler + Other #= 3, Other #> Filler, Filler = 1 ), Fillers),
    dioph_store:state(State),
    setarg(6, State, true),
    call(Goal).

% So that Prolog takes part in each choice.
frozen_too(X) :-
    freeze(X, true).

random_set(Library, Set) :-
    random_domain(_, _ in Domain),
    random_member(Range, [Domain, Domain, inf.. -6\/Domain, Domain\/8..sup, 1..0]),
    Library:range_to_fdset(Range, Set).

set_question(A, B, N, Answer, Goal) :-
    member(Goal, [ fdset_to_range(A, Answer), fdset_size(A, Answer), fdset_member(N, A), ( \+ empty_fdset(A), fdset_subset(A, B) ), fdset_eq(A, B),
                   fdset_disjoint(A, B), fdset_intersect(A, B), is_fdset(A), fdset_singleton(A, Answer),
                   ( \+ empty_fdset(A), fdset_min(A, Low), fdset_max(A, High), Answer = Low-High ),
                   ( fdset_parts(A, Low, High, C), fdset_to_range(C, Range), Answer = Low-High-Range ) ]).
set_question(A, B, N, Answer, ( Goal, fdset_to_range(C, Answer) )) :-
    member(Goal, [ fdset_union(A, B, C), fdset_union([A, B], C), fdset_intersection(A, B, C), fdset_complement(A, C),
                   fdset_add_element(A, N, C), fdset_del_element(A, N, C), list_to_fdset([N, 3, 4], C) ]).

same_members(A, B) :-
    msort(A, Sorted),
    msort(B, Sorted).

:- begin_tests(against_clpfd).

test(same_solutions_in_the_same_order) :-
    cases(Count),
    forall(( between(1, Count, Seed), program(Seed, Xs, Goals) ),
           ( both(Seed, Goals, label(Xs), Xs, ==),
             both(Seed, Goals, labeling([down], Xs), Xs, ==),
             both(Seed, Goals, labeling([ff, bisect], Xs), Xs, same_members),
             both(Seed, Goals, ( maplist(user:frozen_too, Xs), labeling([enum], Xs) ), Xs, ==)
           )).

test(same_order_under_objectives) :-
    cases(Count), Some is Count // 6,
    forall(( between(1, Some, Seed), program(Seed, Xs, Goals), random_member(X, Xs), random_member(B, Xs), random_member(A, [X, X-B, X*B, abs(X)]) ),
           both(Seed, Goals, labeling([min(A), max(B)], Xs), Xs, ==)).

test(copies_and_residual_goals_have_the_same_solutions) :-
    cases(Count),
    forall(( between(1, Count, Seed), program(Seed, Xs, Goals), maplist(call, Goals) ),
           ( findall(Xs, label(Xs), Expected),
             copy_term(Xs, Ys), findall(Ys, label(Ys), Expected),
             copy_term(Xs, Zs, Residual), findall(Zs, ( maplist(call, Residual), label(Zs) ), Expected)
           )).

test(large_numbers) :-
    cases(Count),
    forall(( between(1, Count, Seed), program(Seed, Xs, All), include(is_arithmetic, All, Small), enlarged(Small, Goals) ),
           ( random_member(X, Xs),
             truth(Goals, Xs, Truth),
             answers(dioph, Goals, label(Xs), Xs, Ours),
             map_list_to_pairs({X, Xs}/[Row, Key]>>( nth1(I, Xs, Y), Y == X -> nth1(I, Row, V), Key is V // 2 ), Truth, Keyed),
             keysort(Keyed, Sorted), pairs_values(Sorted, Rising),
             answers(dioph, Goals, labeling([min(X // 2)], Xs), Xs, Least),
             assertion(Seed-Ours-Least == Seed-Truth-Rising) )).

test(other_coroutines) :-
    cases(Count),
    forall(( between(1, Count, Seed), program(Seed, Xs, Goals), random_coroutine(Xs, Waiting), Xs = [X|_],
             findall(Xs, ( truth(Goals, Xs, Truth), member(Xs, Truth), call(Waiting) ), Expected),
             call(Waiting), maplist(call, Goals), sum(Xs, #=, _) ),
           ( findall(Xs, label(Xs), Labeled), length(Expected, Number), solution_count(Xs, Counted),
             findall(First, limit(1, member([First|_], Expected)), Least),
             (   var(X) -> findall(X, minimize(X), Ours) ; Ours = Least ),
             assertion(Seed-Labeled-Counted-Ours == Seed-Expected-Number-Least) )).

test(renewed_solvers_have_the_same_solutions) :-
    cases(Count),
    forall(( between(1, Count, Seed), program(Seed, Xs, Goals) ),
           ( truth(Goals, Xs, Truth),
             findall(Xs, ( maplist(after_renewal, Goals), after_renewal(label(Xs)) ), Ours),
             assertion(Seed-Ours == Seed-Truth) )).

test(residual_goals_after_each_value) :-
    cases(Count),
    forall(( between(1, Count, Seed), program(Seed, Xs, Goals), maplist(call, Goals), Xs = [X|_], indomain(X) ),
           ( findall(Xs, label(Xs), Expected),
             copy_term(Xs, Zs, Residual), findall(Zs, ( maplist(call, Residual), label(Zs) ), Expected),
             Kept = kept(_), nb_setarg(1, Kept, Xs), arg(1, Kept, Ys), findall(Ys, label(Ys), Expected) )).

test(projections_have_the_same_solutions) :-
    cases(Count), Some is Count // 2,
    forall(( between(1, Some, Seed), program(Seed, Xs, Goals), maplist(call, Goals), term_variables(Xs, [_|Shown]) ),
           ( findall(Shown, label(Xs), All), sort(All, Expected), length(Expected, Number), solution_count(Shown, Number),
             projection(Shown, Projected), copy_term_nat(Shown-Projected, Ys-Copy),
             findall(Ys, ( maplist(call, Copy), label(Ys) ), Expected),
             (   Expected == []
             ->  true
             ;   dioph:project_attributes(Shown, []), copy_term(Shown, Zs, Answer), term_variables(Answer, Vars),
                 findall(Zs, ( maplist(call, Answer), label(Vars) ), Found), sort(Found, Expected)
             ) )).

test(every_export) :-
    module_property(clpfd, exports(Theirs)), module_property(dioph, exports(Ours)),
    subtract(Theirs, Ours, []),
    module_property(clpfd, exported_operators(TheirOperators)), module_property(dioph, exported_operators(OurOperators)),
    subtract(TheirOperators, OurOperators, []).

test(sets) :-
    forall(( between(1, 300, Seed), set_random(seed(Seed)), random_set(clpfd, A), random_set(dioph, B),
             random_between(-5, 5, N), set_question(A, B, N, Answer, Goal) ),
           ( findall(Answer, dioph:Goal, Ours), findall(Answer, once(clpfd:Goal), Theirs), assertion(Ours-Goal =@= Theirs-Goal) )).

test(counters) :-
    length(Xs, 4),
    Arcs = [arc(a, 0, a), arc(a, 1, b, [C+1, D]), arc(b, 1, b, [C, D+V]), arc(b, 0, a)],
    Goals = [Xs ins 0..1, automaton([3, 5, 7, 11], V, Xs, [source(a), sink(a), sink(b)], Arcs, [C, D], [0, 1], Finals)],
    answers(dioph, Goals, label(Xs), Xs-Finals, Ours), answers(clpfd, Goals, label(Xs), Xs-Finals, Theirs),
    Ours == Theirs, length(Ours, 16).

test(costs) :-
    Goals = [global_cardinality([X, Y], [1-_, 3-1], [cost(Cost, [[4, 5], [6, 9]])])],
    answers(dioph, Goals, label([X, Y]), Cost, Ours), answers(clpfd, Goals, label([X, Y]), Cost, Theirs),
    Ours == Theirs, Ours == [13, 11].

test(errors) :-
    forall(member(Goal, [ _ #= a, _ #= 1/2, _ #<==> 2, _ in 1.._, [a] ins 1..2, sum([_], <, 1), chain([], #\=), label([a]),
                          labeling([up, down], []), element(_, a, _), all_distinct(_), global_cardinality([], [1-_, 1-_]),
                          cumulative([], [a]), transpose([a], _), tuples_in([[_]], [[_]]), circuit([a]), fd_dom(a, _) ]),
           ( catch(dioph:Goal, error(Ours, _), true), catch(clpfd:Goal, error(Theirs, _), true), assertion(Ours =@= Theirs) )).

test(foreign_domain, all(X-Y == [1-2, 2-2])) :- clpfd:(X in 1..2), clpfd:(Y in 1..2), Y #> 1, label([X, Y]).

:- end_tests(against_clpfd).
