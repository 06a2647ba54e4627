:- module(dioph_automata,
          [ automaton/3,                % +Word, +Nodes, +Arcs
            automaton/8                 % ?Sequence, ?Template, +Word, +Nodes, +Arcs, +Counters, +Initials, ?Finals
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(arithmetic).
:- use_module(domains).
:- use_module(globals).
:- use_module(operators).
:- use_module(post).

/** <module> Automata, with counters or without
*/

%!  automaton(+Word, +Nodes, +Arcs) is semidet.
%
%   Nodes has source(Node) and sink(Node), and Arcs has arc(From, Integer, To). Word leads from a source to a sink.

automaton(Word, Nodes, Arcs) :-
    automaton(_, _, Word, Nodes, Arcs, [], [], _).

%!  automaton(?Sequence, ?Template, +Word, +Nodes, +Arcs, +Counters, +Initials, ?Finals) is semidet.
%
%   An arc may have a fourth argument, with an expression for the next value of each counter. It can mention Counters,
%   and the variables of Template, which stands for the member of Sequence at that place.

automaton(Sequence, Template, Word, Nodes, Arcs, Counters, Initials, Finals) :-
    must_be(list(list), [Word, Nodes, Arcs, Counters, Initials]),
    must_be_operands(Word),
    (   var(Sequence) -> Sequence = Word ; must_be(list, Sequence), same_length(Sequence, Word) ),
    maplist(arc_parts(Counters), Arcs, Named, Updates),
    findall(Node, ( member([From, _, To], Named), member(Node, [From, To]) ; member(End, Nodes), arg(1, End, Node) ), All),
    sort(All, Names),
    maplist(numbered_arc(Names), Named, Steps),
    findall(State, ( member(source(Node), Nodes), state(Names, Node, State) ), Sources),
    findall(State, ( member(sink(Node), Nodes), state(Names, Node, State) ), Sinks),
    (   Counters == []
    ->  Finals = Initials,
        post(automaton(Word, Sources, Steps, Sinks))
    ;   sort(Updates, Kinds),
        maplist(with_kind(Kinds), Steps, Updates, Rows),
        one_of(Sources, Start),
        foldl(step(Rows, Template-Counters-Kinds), Sequence, Word, Start-Initials, End-Finals),
        one_of(Sinks, End)
    ).

arc_parts(Counters, Arc, [From, Value, To], Update) :-
    (   Arc = arc(From, Value, To) -> Update = Counters ; Arc = arc(From, Value, To, Update) ),
    must_be(integer, Value).

numbered_arc(Names, [From, Value, To], [Before, Value, After]) :-
    state(Names, From, Before),
    state(Names, To, After).

state(Names, Node, State) :-
    once(( nth1(State, Names, Name), Name =@= Node )).

with_kind(Kinds, Step, Update, [Kind|Step]) :-
    once(( nth1(Kind, Kinds, Other), Other == Update )).

one_of(States, State) :-
    transpose([States], Rows),
    tuples_in([[State]], Rows).

step(Rows, Pattern, Member, Value, Before-Counts, After-Next) :-
    tuples_in([[Kind, Before, Value, After]], Rows),
    copy_term_nat(Pattern, Member-Counts-Updates),
    transpose(Updates, ByCounter),
    maplist(updated(Kind), ByCounter, Next).

updated(Kind, Expressions, Count) :-
    maplist(#=, Values, Expressions),
    element(Kind, Values, Count).
