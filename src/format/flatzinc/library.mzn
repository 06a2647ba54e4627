% dioph's library for MiniZinc. Each line of three percent signs starts a file.
%
% `dioph_NAME` is the global constraint NAME of the solver's catalogue. Its last argument has a number to subtract from each
% of the others, since the solver counts positions from 0.

%%% redefinitions.mzn
include "nosets.mzn";

predicate dioph_all_different(array[int] of var int: x, array[int] of int: firsts);
predicate dioph_automaton(array[int] of var int: x, array[int] of int: starts, array[int] of int: transitions, array[int] of int: ends, array[int] of int: firsts);
predicate dioph_automaton_reif(array[int] of var int: x, array[int] of int: starts, array[int] of int: transitions, array[int] of int: ends, array[int] of int: firsts, var bool: b);
predicate dioph_bin_packing(array[int] of var int: bins, array[int] of int: sizes, array[int] of var int: loads, array[int] of int: firsts);
predicate dioph_cardinality(array[int] of int: values, array[int] of var int: counts, array[int] of var int: x, array[int] of int: firsts);
predicate dioph_circuit(array[int] of var int: x, array[int] of int: firsts);
predicate dioph_circuit_reif(array[int] of var int: x, array[int] of int: firsts, var bool: b);
predicate dioph_cumulative(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: limit, array[int] of int: firsts);
predicate dioph_inverse(array[int] of var int: f, array[int] of var int: g, array[int] of int: firsts);
predicate dioph_optional_disjunctive(array[int] of var int: s, array[int] of var int: d, array[int] of var bool: present, array[int] of int: firsts);
predicate dioph_rectangles(array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy, array[int] of int: firsts);
predicate dioph_subcircuit(array[int] of var int: x, array[int] of int: firsts);
predicate dioph_subcircuit_reif(array[int] of var int: x, array[int] of int: firsts, var bool: b);
predicate dioph_table(array[int] of var int: x, array[int] of int: rows, array[int] of int: firsts);
predicate dioph_table_reif(array[int] of var int: x, array[int] of int: rows, array[int] of int: firsts, var bool: b);

function int: dioph_first(array[int] of var int: x) = if length(x) = 0 then 0 else min(index_set(x)) endif;

% The transitions of an automaton over the values from `first` on, where state 0 is failure.
function array[int] of int: dioph_transitions(array[int, int] of int: d, int: first) =
  let { int: shift = first - min(index_set_2of2(d)) } in
  [[q, s + shift, d[q, s]][k] | q in index_set_1of2(d), s in index_set_2of2(d) where d[q, s] > 0, k in 1..3];

%%% redefinitions-2.0.mzn
predicate bool_clause_reif(array[int] of var bool: as, array[int] of var bool: bs, var bool: b);
predicate array_int_maximum(var int: m, array[int] of var int: x);
predicate array_int_minimum(var int: m, array[int] of var int: x);
predicate array_float_maximum(var float: m, array[int] of var float: x);
predicate array_float_minimum(var float: m, array[int] of var float: x);

%%% redefinitions-2.2.1.mzn
predicate int_pow_fixed(var int: x, int: y, var int: z);

%%% fzn_all_different_int.mzn
predicate fzn_all_different_int(array[int] of var int: x) = dioph_all_different(array1d(x), [0]);

%%% fzn_bin_packing_load.mzn
predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin, array[int] of int: w) =
  dioph_bin_packing(array1d(bin), array1d(w), array1d(load), [dioph_first(load), 0, 0]);

%%% fzn_bin_packing_capa.mzn
include "fzn_bin_packing_load.mzn";
predicate fzn_bin_packing_capa(array[int] of int: c, array[int] of var int: bin, array[int] of int: w) =
  let { array[index_set(c)] of var 0..sum(w): load } in
  forall(b in index_set(c))(load[b] <= c[b]) /\ fzn_bin_packing_load(load, bin, w);

%%% fzn_bin_packing.mzn
include "fzn_bin_packing_load.mzn";
predicate fzn_bin_packing(int: c, array[int] of var int: bin, array[int] of int: w) =
  if length(bin) = 0 then true else
    let { array[lb_array(bin)..ub_array(bin)] of var 0..c: load } in fzn_bin_packing_load(load, bin, w)
  endif;

%%% fzn_circuit.mzn
predicate fzn_circuit(array[int] of var int: x) = length(x) != 1 /\ dioph_circuit(array1d(x), [dioph_first(x)]);

%%% fzn_circuit_reif.mzn
predicate fzn_circuit_reif(array[int] of var int: x, var bool: b) =
  if length(x) = 1 then not b else dioph_circuit_reif(array1d(x), [dioph_first(x)], b) endif;

%%% fzn_subcircuit.mzn
predicate fzn_subcircuit(array[int] of var int: x) = dioph_subcircuit(array1d(x), [dioph_first(x)]);

%%% fzn_subcircuit_reif.mzn
predicate fzn_subcircuit_reif(array[int] of var int: x, var bool: b) =
  dioph_subcircuit_reif(array1d(x), [dioph_first(x)], b);

%%% fzn_cumulative.mzn
predicate fzn_cumulative(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
  dioph_cumulative(array1d(s), array1d(d), array1d(r), b, [0, 0, 0, 0]);

%%% fzn_cumulative_opt.mzn
predicate fzn_cumulative_opt(array[int] of var opt int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
  dioph_cumulative([deopt(t) | t in s], array1d(d), [occurs(s[i]) * r[i] | i in index_set(s)], b, [0, 0, 0, 0]);

%%% fzn_diffn.mzn
predicate fzn_diffn(array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy) =
  dioph_rectangles(array1d(x), array1d(y), array1d(dx), array1d(dy), [0, 0, 0, 0]);

%%% fzn_disjunctive.mzn
predicate fzn_disjunctive(array[int] of var int: s, array[int] of var int: d) =
  forall(t in d)(t >= 0) /\
  dioph_optional_disjunctive(array1d(s), array1d(d), [d[i] > 0 | i in index_set(s)], [0, 0, 0]);

%%% fzn_disjunctive_strict.mzn
predicate fzn_disjunctive_strict(array[int] of var int: s, array[int] of var int: d) =
  forall(t in d)(t >= 0) /\
  dioph_optional_disjunctive(array1d(s), array1d(d), [true | i in index_set(s)], [0, 0, 0]);

%%% fzn_disjunctive_opt.mzn
predicate fzn_disjunctive_opt(array[int] of var opt int: s, array[int] of var int: d) =
  forall(t in d)(t >= 0) /\
  dioph_optional_disjunctive([deopt(t) | t in s], array1d(d), [occurs(s[i]) /\ d[i] > 0 | i in index_set(s)], [0, 0, 0]);

%%% fzn_disjunctive_strict_opt.mzn
predicate fzn_disjunctive_strict_opt(array[int] of var opt int: s, array[int] of var int: d) =
  forall(t in d)(t >= 0) /\
  dioph_optional_disjunctive([deopt(t) | t in s], array1d(d), [occurs(s[i]) | i in index_set(s)], [0, 0, 0]);

%%% fzn_global_cardinality_closed.mzn
predicate fzn_global_cardinality_closed(array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts) =
  dioph_cardinality(array1d(cover), array1d(counts), array1d(x), [0, 0, 0]);

%%% fzn_global_cardinality.mzn
predicate fzn_global_cardinality(array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts) =
  if length(x) > 0 /\ forall(y in x)(has_bounds(y)) /\ dom_array(x) subset array2set(cover) then
    dioph_cardinality(array1d(cover), array1d(counts), array1d(x), [0, 0, 0])
  else
    forall(i in index_set(cover))(counts[i] = sum(y in x)(y = cover[i])) /\
    (card(array2set(cover)) = length(cover) -> sum(counts) <= length(x))
  endif;

%%% fzn_inverse.mzn
predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  dioph_inverse(array1d(f), array1d(invf), [dioph_first(invf), dioph_first(f)]);

%%% fzn_regular.mzn
predicate fzn_regular(array[int] of var int: x, int: Q, int: S, array[int, int] of int: d, int: q0,
    set of int: F) =
  dioph_automaton(array1d(x), [q0], dioph_transitions(d, 1), [q | q in F], [0, 0, 0, 0]);

%%% fzn_regular_reif.mzn
predicate fzn_regular_reif(array[int] of var int: x, int: Q, int: S, array[int, int] of int: d, int: q0,
    set of int: F, var bool: b) =
  dioph_automaton_reif(array1d(x), [q0], dioph_transitions(d, 1), [q | q in F], [0, 0, 0, 0], b);

%%% fzn_regular_set.mzn
predicate fzn_regular_set(array[int] of var int: x, int: Q, set of int: S, array[int, int] of int: d, int: q0,
    set of int: F) =
  dioph_automaton(array1d(x), [q0], dioph_transitions(d, min(S)), [q | q in F], [0, 0, 0, 0]);

%%% fzn_regular_set_reif.mzn
predicate fzn_regular_set_reif(array[int] of var int: x, int: Q, set of int: S, array[int, int] of int: d, int: q0,
    set of int: F, var bool: b) =
  dioph_automaton_reif(array1d(x), [q0], dioph_transitions(d, min(S)), [q | q in F], [0, 0, 0, 0], b);

%%% fzn_regular_nfa.mzn
predicate fzn_regular_nfa(array[int] of var int: x, int: Q, int: S, array[int, int] of set of int: d, int: q0,
    set of int: F) =
  let { array[int] of int: arcs = [[q, s, t][k] | q in 1..Q, s in 1..S, t in d[q, s], k in 1..3] } in
  dioph_automaton(array1d(x), [q0], arcs, [q | q in F], [0, 0, 0, 0]);

%%% fzn_table_int.mzn
predicate fzn_table_int(array[int] of var int: x, array[int, int] of int: t) =
  if length(x) = 0 then true else dioph_table(array1d(x), array1d(t), [0, 0]) endif;

%%% fzn_table_int_reif.mzn
predicate fzn_table_int_reif(array[int] of var int: x, array[int, int] of int: t, var bool: b) =
  if length(x) = 0 then b else dioph_table_reif(array1d(x), array1d(t), [0, 0], b) endif;

%%% fzn_table_bool.mzn
predicate fzn_table_bool(array[int] of var bool: x, array[int, int] of bool: t) =
  if length(x) = 0 then true else dioph_table([bool2int(y) | y in x], [bool2int(c) | c in t], [0, 0]) endif;
