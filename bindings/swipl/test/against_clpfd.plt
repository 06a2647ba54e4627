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
    random_member(Relation, [#=, #\=, #<, #=<, #>, #>=]),
    random_expression(2, Xs, A), random_expression(1, Xs, B),
    Comparison =.. [Relation, A, B],
    same_length(Xs, Cs), maplist(random_between(-4, 4), Cs),
    random_member(X, Xs), random_member(Y, Xs), random_between(-5, 9, N),
    random_member(Goal, [ Comparison, Comparison, Comparison, Comparison, all_different(Xs), all_distinct([N|Xs]),
                          sum(Xs, Relation, N), scalar_product(Cs, Xs, Relation, Y), X = Y ]).

random_expression(Depth, Xs, Expr) :-
    random_member(X, Xs), random_between(-4, 4, N),
    (   Depth =:= 0
    ->  random_member(Expr, [X, X, N])
    ;   Less is Depth - 1,
        random_expression(Less, Xs, A), random_expression(Less, Xs, B), random_member(D, [-3, 2, 3]),
        random_member(Expr, [A, A+B, A+B, A-B, N*A, A*N+B, -A, X*B, A mod D, A div D, A // D, A rem D])
    ).

answers(Library, Goals, Search, Template, Answers) :-
    findall(Template, ( maplist(call_in(Library), Goals), Library:Search ), Answers).

call_in(Library, Goal) :-
    Library:Goal.

% Where clpfd is itself wrong, as it can be with negative divisors, plain arithmetic decides.
both(Seed, Goals, Search, Xs, Compare) :-
    answers(dioph, Goals, Search, Xs, Ours),
    answers(clpfd, Goals, Search, Xs, Theirs),
    (   call(Compare, Ours, Theirs)
    ->  true
    ;   findall(Xs, ( maplist(between(-7, 9), Xs), maplist(holds, Goals) ), Truth),
        same_members(Ours, Truth),
        \+ same_members(Theirs, Truth)
    ->  true
    ;   throw(differs(Seed, Goals, Search, Ours, Theirs))
    ).

holds(Goal) :-
    (   Goal =.. [Relation, A, B],
        memberchk(Relation, [#=, #\=, #<, #=<, #>, #>=])
    ->  X is A, Y is B,
        call(clpfd:Relation, X, Y)
    ;   clpfd:Goal
    ).

same_members(A, B) :-
    msort(A, Sorted),
    msort(B, Sorted).

:- begin_tests(against_clpfd).

test(same_solutions_in_the_same_order) :-
    cases(Count),
    forall(( between(1, Count, Seed), program(Seed, Xs, Goals) ),
           ( both(Seed, Goals, label(Xs), Xs, ==),
             both(Seed, Goals, labeling([down], Xs), Xs, ==),
             both(Seed, Goals, labeling([ff], Xs), Xs, same_members)
           )).

test(same_order_under_objectives) :-
    cases(Count), Some is Count // 6,
    forall(( between(1, Some, Seed), program(Seed, Xs, Goals), random_expression(1, Xs, A), random_member(B, Xs) ),
           both(Seed, Goals, labeling([min(A), max(B)], Xs), Xs, ==)).

test(copies_and_residual_goals_have_the_same_solutions) :-
    cases(Count),
    forall(( between(1, Count, Seed), program(Seed, Xs, Goals), maplist(call, Goals) ),
           ( findall(Xs, label(Xs), Expected),
             copy_term(Xs, Ys), findall(Ys, label(Ys), Expected),
             copy_term(Xs, Zs, Residual), findall(Zs, ( maplist(call, Residual), label(Zs) ), Expected)
           )).

:- end_tests(against_clpfd).
