:- module(dioph_order,
          [ zcompare/3                  % ?Order, ?A, ?B
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(arithmetic).
:- use_module(domains).
:- use_module(operators).
:- use_module(post).

/** <module> Comparing integers that need not be known

An open order has the attribute order(Sign), and the sign of the difference has sign(Order).
*/

order(<, -1, #<).
order(=, 0, #=).
order(>, 1, #>).

%!  zcompare(?Order, ?A, ?B) is semidet.
%
%   As compare/3.

zcompare(Order, A, B) :-
    must_be_operands([A, B]),
    (   nonvar(Order)
    ->  order(Order, _, Relation),
        call(Relation, A, B)
    ;   integer(A), integer(B)
    ->  compare(Order, A, B)
    ;   post_domain([Sign], -1..1),
        post((Sign #< 0 #<==> A #< B) #/\ (Sign #> 0 #<==> A #> B) #/\ (Sign #= 0 #<==> A #= B)),
        attr_unify_hook(sign(Order), Sign),
        attr_unify_hook(order(Sign), Order)
    ).

attr_unify_hook(Attribute, Value) :-
    (   var(Value)
    ->  (   get_attr(Value, dioph_order, Other) -> Other = Attribute ; put_attr(Value, dioph_order, Attribute) )
    ;   Attribute = sign(Order)
    ->  once(order(Order, Value, _))
    ;   Attribute = order(Sign),
        order(Value, Sign, _)
    ).

attribute_goals(X) -->
    (   { get_attr(X, dioph_order, order(Sign)) } -> [dioph:zcompare(X, Sign, 0)] ; [] ).
