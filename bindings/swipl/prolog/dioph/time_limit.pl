:- module(dioph_time_limit,
          [ within/5                    % +Limit, +Objectives, +Vars, -Best, :Search
          ]).
:- autoload(library(time), [alarm/4, install_alarm/2, uninstall_alarm/1, remove_alarm/1]).
:- use_module(store).

/** <module> The labeling option time_out/2
*/

:- meta_predicate within(+, +, +, -, 0).

%!  within(+Limit, +Objectives, +Vars, -Best, :Search) is nondet.
%
%   Search gives Vars their values. On its way to an optimum it keeps those of the best solution in the argument of Best,
%   or the solver does. Each answer has the whole time.

within(none, _, _, best(none), Search) :-
    call(Search).
within(time_out(Milliseconds, Flag), Objectives, Vars, Best, Search) :-
    Seconds is Milliseconds / 1000,
    Best = best(none),
    Answers = answers(none),
    flag(dioph_time_out, Tag, Tag + 1),
    ignore(ask(best, [], _)),
    catch(( timed(Seconds, dioph_time_out(Tag), Search), End = found ), dioph_time_out(Tag), End = stopped),
    arg(1, Answers, Earlier),
    nb_setarg(1, Answers, some),
    (   End == found
    ->  (   Objectives \== [], Earlier == none -> Outcome = optimality ; Outcome = success )
    ;   Earlier == none, ( ask(best, [], Values) ; Best = best(Values) ), Vars = Values
    ->  Outcome = success
    ;   Outcome = time_out
    ),
    Flag = Outcome.

timed(Seconds, Ball, Goal) :-
    setup_call_cleanup(alarm(Seconds, throw(Ball), Alarm, []), paused_between(Alarm, Seconds, Goal), remove_alarm(Alarm)).

paused_between(Alarm, Seconds, Goal) :-
    call(Goal),
    (   uninstall_alarm(Alarm)
    ;   install_alarm(Alarm, Seconds),
        fail
    ).
