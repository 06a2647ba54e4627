:- module(dioph_projection,
          [ projection/2,               % +Vars, -Goals
            project_answer/1            % +QueryVars
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(coroutines).
:- use_module(domains).
:- use_module(operators).
:- use_module(post).
:- use_module(questions).
:- use_module(store).

/** <module> Answers in some variables alone
*/

% The top level waits for so many steps, about a tenth of a second, and for so many variables.
moment(4000000).
most_shown(60).

%!  projection(+Xs, -Goals) is det.
%
%   Goals have no other variables than those of Xs, and hold exactly for the values that Xs has in the solutions.

projection(Xs, Goals) :-
    must_be_operands(Xs),
    term_variables(Xs, Vars),
    answers(Plain, ( projected(Vars, Own), copy_term_nat(Vars-Own, Plain) ), Found),
    (   Found = [Copies-Projected] -> Copies = Vars ; Projected = [0 #= 1] ),
    Goals = Projected.

projected(Xs, Goals) :-
    make_known(Xs),
    (   has_guards(Xs)
    ->  solution_rows(Xs, Rows),
        Goals = [tuples_in([Xs], Rows)]
    ;   term_variables(Xs, Vars),
        maplist(id, Vars, Ids),
        ask(projection, Ids-none, [Cases]),
        goals(Cases, Goals)
    ).

% What all cases have stands before the disjunction.
goals([], [0 #= 1]).
goals([First|Others], Goals) :-
    foldl(common, Others, First, Common),
    maplist(goal, Common, Shared),
    (   Others == []
    ->  Goals = Shared
    ;   maplist(conjunction(Common), [First|Others], [Case|Cases]),
        foldl(joined(#\/), Cases, Case, Disjunction),
        append(Shared, [Disjunction], Goals)
    ).

common(Case, Conditions, Common) :-
    intersection(Conditions, Case, Common).

conjunction(Common, Case, Conjunction) :-
    subtract(Case, Common, Own),
    maplist(goal, Own, [Goal|Goals]),
    foldl(joined(#/\), Goals, Goal, Conjunction).

joined(Connective, B, A, Both) :-
    Both =.. [Connective, A, B].

goal([Excluded, Modulus, Low, High|Numbers], Goal) :-
    terms(Numbers, Terms),
    (   integer(Modulus)
    ->  (   Low =:= High
        ->  sum(Terms, 0, Sum), Goal = (Sum mod Modulus #= Low)
        ;   Shift is -Low, Most is High - Low, sum(Terms, Shift, Sum), Goal = (Sum mod Modulus #=< Most)
        )
    ;   Low == High
    ->  (   Excluded == 1 -> compared(#\=, Terms, Low, Goal) ; equation(Terms, Low, Goal) )
    ;   Terms = [1-X], Excluded == 0
    ->  end(Low, inf, From), end(High, sup, To), Goal = (X in From..To)
    ;   High == []
    ->  compared(#>=, Terms, Low, Goal)
    ;   Low == []
    ->  compared(#=<, Terms, High, Goal)
    ;   compared(#>=, Terms, Low, Above),
        compared(#=<, Terms, High, Below),
        (   Excluded == 1 -> Goal = (#\ (Above #/\ Below)) ; Goal = (Above #/\ Below) )
    ).

end(Bound, Infinite, End) :-
    (   Bound == [] -> End = Infinite ; End = Bound ).

terms([], []).
terms([A, Id|Numbers], [A-X|Terms]) :-
    variable(Id, X),
    terms(Numbers, Terms).

% Solved for its newest variable, among those that need no division.
equation(Terms, Value, Goal) :-
    (   reverse(Terms, Newest), select(Sign-X, Newest, Others), abs(Sign) =:= 1
    ->  reverse(Others, Rest),
        Opposite is -Sign, Constant is Sign*Value,
        maplist(scaled(Opposite), Rest, Moved),
        sum(Moved, Constant, Sum),
        Goal = (X #= Sum)
    ;   compared(#=, Terms, Value, Goal)
    ).

% The negative terms go to the right.
compared(Relation, Terms, Value, Goal) :-
    partition(is_positive, Terms, Left, Negative),
    maplist(scaled(-1), Negative, Right),
    (   Right \== [], strict(Relation, Value, Strict) -> Name = Strict, Constant = 0 ; Name = Relation, Constant = Value ),
    sum(Left, 0, A),
    sum(Right, Constant, B),
    Goal =.. [Name, A, B].

strict(#>=, 1, #>).
strict(#=<, -1, #<).

is_positive(A-_) :-
    A > 0.

scaled(Factor, A-X, B-X) :-
    B is Factor*A.

sum([], Constant, Constant).
sum([A-X|Terms], Constant, Sum) :-
    (   A < 0, Constant > 0
    ->  foldl(add_term, [A-X|Terms], Constant, Sum)
    ;   (   A =:= -1 -> First = -X ; multiple(A, X, First) ),
        foldl(add_term, Terms, First, Linear),
        Size is abs(Constant),
        (   Constant > 0 -> Sum = Linear + Size ; Constant < 0 -> Sum = Linear - Size ; Sum = Linear )
    ).

add_term(A-X, Sum0, Sum) :-
    Size is abs(A),
    multiple(Size, X, Term),
    (   A > 0 -> Sum = Sum0 + Term ; Sum = Sum0 - Term ).

multiple(A, X, Term) :-
    (   A =:= 1 -> Term = X ; Term = A*X ).

%!  project_answer(+QueryVars) is det.
%
%   Until backtracking, give the variables of an answer exact domains, and the goals of their projection for their own.

project_answer(QueryVars) :-
    (   include(is_constrained, QueryVars, Shown), make_known(Shown) -> true ; Shown = [] ),
    (   term_variables(Shown, Vars),
        length(Vars, Count), most_shown(Most), Count =< Most,
        term_attvars(Vars, All),
        forall(member(X, All), is_plain_and_linear(X)),
        maplist(id, Vars, Ids),
        moment(Steps),
        ask(projection, Ids-Steps, [Cases|Extremes]),
        Cases = [First|Others]
    ->  foldl(common, Others, First, Common),
        partition(is_domain, Common, Domains, _),
        maplist(without(Domains), Cases, Rest),
        goals(Rest, Goals),
        foldl(domain_goal(Domains), Vars, Own, Extremes, []),
        maplist(entry, Goals, Entries),
        maplist(show(Entries), Vars, Own)
    ;   true
    ).

is_constrained(X) :-
    get_attr(X, dioph, _).

is_plain_and_linear(X) :-
    get_attrs(X, att(dioph, _, [])),
    current_record(X, v(_, _, Entries)),
    forall(member(goal(_, Goal, _), Entries), is_linear(Goal)).

is_linear(Goal) :-
    (   ( var(Goal) ; ground(Goal) ; Goal = (_ in _) )
    ->  true
    ;   Goal =.. [Name|Parts],
        (   memberchk(Name, [sum, scalar_product]) -> last(Parts, Expr), is_linear(Expr)
        ;   (   Name == (*) -> once(( member(Factor, Parts), ground(Factor) ))
            ;   memberchk(Name, [mod, div, //, rem]) -> Parts = [_, Divisor], ground(Divisor)
            ;   memberchk(Name, [+, -, abs, min, max, ?, #, #=, #\=, #<, #=<, #>, #>=, #\, #/\, #\/, #==>, #<==, #<==>])
            ),
            maplist(is_linear, Parts)
        )
    ).

is_domain([_, [], _, _, 1, _]).

without(Conditions, Case, Rest) :-
    subtract(Case, Conditions, Rest).

domain_goal(Domains, X, X in Domain, [Least, Opposite|Extremes], Extremes) :-
    id(X, Id),
    (   Least == [] -> Low = inf ; Low = Least ),
    (   Opposite == [] -> High = sup ; High is -Opposite ),
    findall(From-To, member([1, [], From, To, 1, Id], Domains), Holes),
    complement([Low-High], Outside),
    append(Outside, Holes, Gaps),
    intervals_domain(Gaps, Gone),
    domain_intervals(Gone, Sorted),
    complement(Sorted, Intervals),
    intervals_domain(Intervals, Domain).

entry(Goal, goal(_, Goal, Vars)) :-
    term_variables(Goal, Vars).

% A record that the solver does not know shows its goals as they stand.
show(Entries, X, Domain) :-
    include(mentions(X), Entries, Own),
    (   Domain = (_ in inf..sup), Own \== [] -> All = Own ; All = [goal(_, Domain, [X])|Own] ),
    reverse(All, Newest),
    id(X, Id),
    put_attr(X, dioph, v(Id, X, Newest)).

mentions(X, goal(_, _, Vars)) :-
    member(Y, Vars),
    Y == X,
    !.
