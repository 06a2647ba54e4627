/* The C interface of dioph. Generated from bindings/c/src by `make header`; do not edit.
 *
 * Every function but dioph_message and dioph_last_limit returns a status. After an error, nothing has changed.
 * Handles are numbers that are never reused: 0, and one that was freed or popped, give an error.
 * Calls on different objects may run on different threads at once; calls on one object take turns.
 * A string that the library returns is valid until the next call on the same thread. */

#ifndef DIOPH_H
#define DIOPH_H

#include <stddef.h>
#include <stdint.h>

// What ended a call with `DIOPH_OUT_OF_BUDGET`. Later versions may add more.
typedef int32_t dioph_limit;

// `DIOPH_OK`, or one of the errors below. Later versions may add more.
typedef int32_t dioph_status;

// A store of constraints.
typedef uint64_t dioph_solver;

// An integer expression. It can be used any number of times, with any solver that has its variables.
typedef uint64_t dioph_expr;

// How an expression compares with 0, or a row with its right-hand side.
typedef int32_t dioph_relation;

// A variable of a solver, and of the clones taken from it afterwards.
typedef uint64_t dioph_var;

// An end of a range of values.
typedef int32_t dioph_side;

// A state of a solver to come back to.
typedef uint64_t dioph_checkpoint;

// A constraint that has not been added yet. It never changes, and can be used any number of times, with any solver
// that has its variables. Freeing it does not affect what was made from it.
typedef uint64_t dioph_formula;

// A quantifier.
typedef int32_t dioph_quantifier;

// How two formulas are joined.
typedef int32_t dioph_connective;

// An operation on expressions.
typedef int32_t dioph_operation;

// A global constraint on a list of expressions.
typedef int32_t dioph_global;

// An argument of a global constraint: `count` expressions.
typedef struct dioph_argument {
  // 0 for one expression, 1 for a list, and 2 for a list of rows, which lie one after another.
  int32_t rank;
  // The number of expressions.
  size_t count;
  // The length of each row, at rank 2.
  size_t width;
  // The expressions.
  const dioph_expr *items;
} dioph_argument;

// A step of an automaton: from a state, on a value, to a state.
typedef struct dioph_transition {
  // The state before.
  size_t from;
  // The value that is read.
  int64_t value;
  // The state after.
  size_t to;
} dioph_transition;

// The order of a labeling: at most one flag for the variable, one for the split, `DIOPH_DOWN` and
// `DIOPH_PARTIAL`. With 0 it is lexicographic.
typedef int32_t dioph_order;

// A search for the values of some variables. It holds only its position, so the solver is free between two solutions.
typedef uint64_t dioph_labeling;

// What a query found.
typedef int32_t dioph_answer;

// Gets each better solution: the objective's value, and those of the watched variables, in decimal. The texts last until it
// returns. A result other than 0 stops the call. It must not use the solver that calls it.
typedef int32_t (*dioph_on_improvement)(void *data,
                                        const char *objective,
                                        size_t count,
                                        const char *const *values);

// The solutions of a store as it was, one after another: a finite set in lexicographic order, and an infinite one
// fairly.
typedef uint64_t dioph_listing;

// The solutions in some variables alone: a union of cases, in each of which some conditions hold. That natural
// variables are not negative is taken for granted.
typedef uint64_t dioph_projection;

// A number of a condition. Its sum lies between two bounds, or does not, or does modulo a number.
typedef int32_t dioph_part;

// All solutions of a store as it was: a minimal solution, plus a natural combination of the basis, plus an
// integer combination of the free vectors.
typedef uint64_t dioph_solutions;

// Solution sets that have no solution in common.
typedef uint64_t dioph_pieces;

// One of the three lists of a solution set.
typedef int32_t dioph_list;

// Asked about every 20 ms of a long call, on its thread. A result other than 0 stops the call. It must not use the
// solver that asks.
typedef int32_t (*dioph_interrupt)(void *data);

// The call succeeded.
#define DIOPH_OK 0

// A handle is 0, or a pointer is null.
#define DIOPH_NULL 1

// A handle was freed or popped, or belongs to another solver or another kind of object.
#define DIOPH_STALE 2

// There is no checkpoint to pop.
#define DIOPH_NOTHING_PUSHED 3

// A limit was reached, or the call was cancelled. The answer is unknown.
#define DIOPH_OUT_OF_BUDGET 4

// An argument is malformed or out of range, or the store does not allow this question.
#define DIOPH_INVALID 5

// The value does not fit 64 bits; the `_text` function gives it.
#define DIOPH_TOO_LARGE 6

// A fault in dioph itself. The object can only be freed.
#define DIOPH_INTERNAL 7

// There is no bound on that side, or the number is infinite.
#define DIOPH_INFINITE 8

// No call on this thread has ended so.
#define DIOPH_NO_LIMIT 0

// The budget's steps.
#define DIOPH_STEPS 1

// The budget's time.
#define DIOPH_TIME 2

// The budget's bytes, or the memory that the system has for the process.
#define DIOPH_MEMORY 3

// `dioph_cancel`, or the function of `dioph_set_interrupt`.
#define DIOPH_CANCELLED 4

// None, but the store is of a kind that is not decided.
#define DIOPH_UNDECIDED 5

// The least value.
#define DIOPH_LOWER 0

// The greatest value.
#define DIOPH_UPPER 1

// `=`
#define DIOPH_EQ 0

// `!=`
#define DIOPH_NE 1

// `<`
#define DIOPH_LT 2

// `<=`
#define DIOPH_LE 3

// `>`
#define DIOPH_GT 4

// `>=`
#define DIOPH_GE 5

// Both hold.
#define DIOPH_AND 0

// One holds, or both.
#define DIOPH_OR 1

// If the first holds, so does the second. With `dioph_formula_holds`, that is half reification.
#define DIOPH_IMPLIES 2

// Both hold, or neither. With `dioph_formula_holds`, that is reification.
#define DIOPH_IFF 3

// The absolute value of the first. The second is not read.
#define DIOPH_ABS 0

// The lesser.
#define DIOPH_MIN 1

// The greater.
#define DIOPH_MAX 2

// The quotient, rounded down. A comparison is false where a divisor is 0.
#define DIOPH_DIV 3

// What `DIOPH_DIV` leaves. It has the sign of the divisor.
#define DIOPH_MOD 4

// The quotient, rounded towards 0.
#define DIOPH_QUOT 5

// What `DIOPH_QUOT` leaves. It has the sign of the dividend.
#define DIOPH_REM 6

// The product.
#define DIOPH_TIMES 7

// The power. A comparison is false where that is no integer.
#define DIOPH_POW 8

// The bits that both have, in two's complement.
#define DIOPH_BIT_AND 9

// The bits that one or both have.
#define DIOPH_BIT_OR 10

// The bits that just one has.
#define DIOPH_BIT_XOR 11

// The position of the first's highest 1, from 0. A comparison is false unless the first is positive.
#define DIOPH_MSB 12

// The same for its lowest 1.
#define DIOPH_LSB 13

// The number of the first's bits that are 1. A comparison is false where the first is negative.
#define DIOPH_POPCOUNT 14

// For some values.
#define DIOPH_EXISTS 0

// For all values.
#define DIOPH_FORALL 1

// No two are equal. One that is fixed takes its value from the others.
#define DIOPH_ALL_DIFFERENT 0

// No two are equal. Propagation removes every value that is in no solution of this constraint.
#define DIOPH_ALL_DISTINCT 1

// Going from each position to its value makes one tour.
#define DIOPH_CIRCUIT 2

// The start, duration and usage of each task, then the limit on the usage at any time.
#define DIOPH_CUMULATIVE 3

// The start and duration of each task. No two overlap.
#define DIOPH_DISJUNCTIVE 4

// The first half does not come after the second in lexicographic order.
#define DIOPH_LEXICOGRAPHIC 5

// The variable with the fewest values goes first.
#define DIOPH_FIRST_FAIL 1

// Among those, the one in the most constraints.
#define DIOPH_MOST_CONSTRAINED 2

// The variable with the least lower bound goes first.
#define DIOPH_LEAST_BOUND 4

// The variable with the greatest upper bound goes first.
#define DIOPH_GREATEST_BOUND 8

// A variable goes through all its values before another is chosen in its place.
#define DIOPH_ENUMERATE 16

// Domains are halved.
#define DIOPH_BISECT 32

// Greater values go first.
#define DIOPH_DOWN 64

// The other variables get no values, and only their equations and inequalities are decided, as Prolog's labeling does.
#define DIOPH_PARTIAL 128

// There is no solution.
#define DIOPH_UNSAT 0

// There is a solution; for an objective, an optimal one.
#define DIOPH_SAT 1

// The objective has solutions beyond any bound.
#define DIOPH_UNBOUNDED 2

// The least value.
#define DIOPH_LOW 0

// The greatest value.
#define DIOPH_HIGH 1

// The modulus.
#define DIOPH_MODULUS 2

// 1 if the sum lies outside the bounds, else 0.
#define DIOPH_EXCLUDED 3

// This plus `i` is the coefficient of variable `i` of those that were projected onto.
#define DIOPH_COEFFICIENT 4

// The minimal solutions. There are none exactly when there is no solution.
#define DIOPH_MINIMAL 0

// The Hilbert basis.
#define DIOPH_BASIS 1

// A basis of the free lattice.
#define DIOPH_FREE 2

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The message of the last error on this thread; empty if there was none.
const char *dioph_message(void);

// What ended the last call on this thread whose status was `DIOPH_OUT_OF_BUDGET`.
dioph_limit dioph_last_limit(void);

// Adds the constraint `expr relation 0`. Contradicting the store is no error.
dioph_status dioph_add(dioph_solver solver, dioph_expr expr, dioph_relation relation);

// Adds the constraint that `expr` is a multiple of `modulus`, a decimal integer.
//
// # Safety
//
// `modulus` is null or ends in a zero byte.
dioph_status dioph_add_congruence(dioph_solver solver, dioph_expr expr, const char *modulus);

// Adds the constraint `coefficients[0] * vars[0] + ... relation rhs` in one call.
//
// # Safety
//
// Both arrays are null or have `count` entries.
dioph_status dioph_add_row(dioph_solver solver,
                           size_t count,
                           const int64_t *coefficients,
                           const dioph_var *vars,
                           dioph_relation relation,
                           int64_t rhs);

// An end of a variable's domain: the values that `dioph_propagate` and `dioph_settle` have left to it so far. This
// computes nothing. Without a bound on that side, the status is `DIOPH_INFINITE`.
dioph_status dioph_domain_bound(dioph_solver solver,
                                dioph_var var,
                                dioph_side side,
                                int64_t *bound);

// As `dioph_domain_bound`, in decimal and of any size. The text is null if there is no bound.
dioph_status dioph_domain_bound_text(dioph_solver solver, dioph_var var, dioph_side side, const char **text);

// The number of values in a domain, or `DIOPH_INFINITE`.
dioph_status dioph_domain_size(dioph_solver solver, dioph_var var, int64_t *size);

// As `dioph_domain_size`, in decimal and of any size. The text is null for an infinite domain.
dioph_status dioph_domain_size_text(dioph_solver solver, dioph_var var, const char **text);

// The number of ranges that a domain consists of. They are in rising order, with gaps between them.
dioph_status dioph_domain_range_count(dioph_solver solver, dioph_var var, size_t *count);

// As `dioph_domain_bound`, for the range at a position, from 0.
dioph_status dioph_domain_range(dioph_solver solver,
                                dioph_var var,
                                size_t range,
                                dioph_side side,
                                int64_t *bound);

// As `dioph_domain_bound_text`, for the range at a position, from 0.
dioph_status dioph_domain_range_text(dioph_solver solver,
                                     dioph_var var,
                                     size_t range,
                                     dioph_side side,
                                     const char **text);

// The least or greatest value of an expression under what `dioph_settle` decides: exact for the equations and
// inequalities, with no search among disequalities and choices. Without one, the status is `DIOPH_INFINITE`.
dioph_status dioph_exact_bound(dioph_solver solver, dioph_expr expr, dioph_side side, int64_t *bound);

// As `dioph_exact_bound`, in decimal and of any size. The text is null if there is no bound.
dioph_status dioph_exact_bound_text(dioph_solver solver, dioph_expr expr, dioph_side side, const char **text);

// The variables that have come down to one value since a checkpoint, oldest first. `count` gets their
// number, and `vars` the first `capacity` of them.
//
// # Safety
//
// `vars` is null or has room for `capacity` entries.
dioph_status dioph_fixed_since(dioph_solver solver,
                               dioph_checkpoint checkpoint,
                               dioph_var *vars,
                               size_t capacity,
                               size_t *count);

// As `dioph_fixed_since`, for the variables whose domains have shrunk: those whose goals a Prolog system wakes.
//
// # Safety
//
// `vars` is null or has room for `capacity` entries.
dioph_status dioph_narrowed_since(dioph_solver solver,
                                  dioph_checkpoint checkpoint,
                                  dioph_var *vars,
                                  size_t capacity,
                                  size_t *count);

// As `dioph_fixed_since`, for the pairs of variables that an equation has made equal: those that a Prolog system
// unifies. Each pair takes two entries, and `count` gets the number of entries.
//
// # Safety
//
// `vars` is null or has room for `capacity` entries.
dioph_status dioph_equal_since(dioph_solver solver,
                               dioph_checkpoint checkpoint,
                               dioph_var *vars,
                               size_t capacity,
                               size_t *count);

// Makes the expression 0.
dioph_status dioph_expr_new(dioph_expr *expr);

// Frees an expression. Constraints that were made from it stay.
dioph_status dioph_expr_free(dioph_expr expr);

// Adds `coefficient * var`.
dioph_status dioph_expr_add_term(dioph_expr expr, int64_t coefficient, dioph_var var);

// Adds `coefficient * var`, with a decimal integer of any size.
//
// # Safety
//
// `coefficient` is null or ends in a zero byte.
dioph_status dioph_expr_add_term_text(dioph_expr expr, const char *coefficient, dioph_var var);

// Adds a constant.
dioph_status dioph_expr_add_constant(dioph_expr expr, int64_t constant);

// Adds a constant, a decimal integer of any size.
//
// # Safety
//
// `constant` is null or ends in a zero byte.
dioph_status dioph_expr_add_constant_text(dioph_expr expr, const char *constant);

// Makes the formula `expr relation 0`.
dioph_status dioph_formula_compare(dioph_solver solver,
                                   dioph_expr expr,
                                   dioph_relation relation,
                                   dioph_formula *formula);

// Makes the formula that `expr` is a multiple of `modulus`, a decimal integer.
//
// # Safety
//
// `modulus` is null or ends in a zero byte.
dioph_status dioph_formula_congruence(dioph_solver solver,
                                      dioph_expr expr,
                                      const char *modulus,
                                      dioph_formula *formula);

// Makes the formula that a Boolean variable is true.
dioph_status dioph_formula_holds(dioph_solver solver, dioph_var var, dioph_formula *formula);

// Makes the negation of a formula.
dioph_status dioph_formula_not(dioph_formula a, dioph_formula *formula);

// Binds variables of a formula. Each ranges over all values of its kind, and is another variable there than outside.
//
// # Safety
//
// `vars` is null or has `count` entries.
dioph_status dioph_formula_quantify(dioph_solver solver,
                                    dioph_quantifier quantifier,
                                    size_t count,
                                    const dioph_var *vars,
                                    dioph_formula body,
                                    dioph_formula *formula);

// Joins two formulas.
dioph_status dioph_formula_join(dioph_formula a,
                                dioph_connective connective,
                                dioph_formula b,
                                dioph_formula *formula);

// Makes the formula that `then` holds if `condition` does, and `otherwise` if it does not.
dioph_status dioph_formula_if(dioph_formula condition,
                              dioph_formula then,
                              dioph_formula otherwise,
                              dioph_formula *formula);

// Frees a formula.
dioph_status dioph_formula_free(dioph_formula formula);

// Adds a formula as one constraint. Contradicting the store is no error.
dioph_status dioph_add_formula(dioph_solver solver, dioph_formula formula);

// Adds `coefficient * operation(a, b)` to `expr`, with `a` and `b` as they are now.
dioph_status dioph_expr_add_operation(dioph_solver solver,
                                      dioph_expr expr,
                                      int64_t coefficient,
                                      dioph_operation operation,
                                      dioph_expr a,
                                      dioph_expr b);

// Adds `coefficient * (condition ? then : otherwise)` to `expr`, with both as they are now.
dioph_status dioph_expr_add_if(dioph_solver solver,
                               dioph_expr expr,
                               int64_t coefficient,
                               dioph_formula condition,
                               dioph_expr then,
                               dioph_expr otherwise);

// Makes a global constraint on `count` expressions.
//
// # Safety
//
// Each array is null or has as many entries as is said of it.
dioph_status dioph_formula_global(dioph_solver solver,
                                  dioph_global kind,
                                  size_t count,
                                  const dioph_expr *items,
                                  dioph_formula *formula);

// Makes any global constraint by its name, such as "subcircuit" or "bin_packing". The message for a wrong name lists them
// all, and that for wrong arguments names the right ones.
//
// # Safety
//
// `name` is null or ends in a zero byte. Each array is null or has as many entries as is said of it.
dioph_status dioph_formula_named(dioph_solver solver,
                                 const char *name,
                                 size_t count,
                                 const struct dioph_argument *arguments,
                                 dioph_formula *formula);

// Makes the formula that `count` expressions are one of `row_count` rows, which lie one after another.
//
// # Safety
//
// Each array is null or has as many entries as is said of it.
dioph_status dioph_formula_table(dioph_solver solver,
                                 size_t count,
                                 const dioph_expr *items,
                                 size_t row_count,
                                 const int64_t *rows,
                                 dioph_formula *formula);

// Makes the formula that each of `count` expressions is one of `value_count` values, and that each value is taken as
// often as its entry of `occurrences` says.
//
// # Safety
//
// Each array is null or has as many entries as is said of it.
dioph_status dioph_formula_cardinality(dioph_solver solver,
                                       size_t count,
                                       const dioph_expr *items,
                                       size_t value_count,
                                       const int64_t *values,
                                       const dioph_expr *occurrences,
                                       dioph_formula *formula);

// Makes the formula that a word of `count` expressions leads from the state `start` to an accepting one.
//
// # Safety
//
// Each array is null or has as many entries as is said of it.
dioph_status dioph_formula_automaton(dioph_solver solver,
                                     size_t count,
                                     const dioph_expr *word,
                                     size_t start,
                                     size_t transition_count,
                                     const struct dioph_transition *transitions,
                                     size_t accepting_count,
                                     const size_t *accepting,
                                     dioph_formula *formula);

// Adds `coefficient * items[index]` to `expr`, with `count` items. A comparison is false where the index is out of
// range.
//
// # Safety
//
// Each array is null or has as many entries as is said of it.
dioph_status dioph_expr_add_element(dioph_solver solver,
                                    dioph_expr expr,
                                    int64_t coefficient,
                                    dioph_expr index,
                                    size_t count,
                                    const dioph_expr *items);

// Makes a labeling of `count` variables.
//
// # Safety
//
// Each array is null or has as many entries as is said of it.
dioph_status dioph_labeling_new(dioph_solver solver,
                                size_t count,
                                const dioph_var *vars,
                                dioph_order order,
                                dioph_labeling *labeling);

// Starts a labeling again, with its solutions by rising value of a variable, or by falling value if `maximize` is not
// 0. Later objectives break the ties.
dioph_status dioph_labeling_add_objective(dioph_solver solver,
                                          dioph_labeling labeling,
                                          dioph_var var,
                                          int32_t maximize);

// Goes to the next solution. The answer is `DIOPH_UNSAT` if there is none.
dioph_status dioph_label(dioph_solver solver, dioph_labeling labeling, dioph_answer *answer);

// The value of the labeled variable at a position, in the last solution.
dioph_status dioph_labeling_value(dioph_labeling labeling, size_t position, int64_t *value);

// As `dioph_labeling_value`, in decimal and of any size.
dioph_status dioph_labeling_value_text(dioph_labeling labeling, size_t position, const char **text);

// Frees a labeling.
dioph_status dioph_labeling_free(dioph_labeling labeling);

// Has `dioph_minimize` and `dioph_maximize` report each better solution, with the values of `count` variables. `data` is
// passed on. A null function ends that. Later clones report too.
//
// # Safety
//
// `vars` is null or has `count` entries.
dioph_status dioph_set_on_improvement(dioph_solver solver,
                                      dioph_on_improvement function,
                                      void *data,
                                      size_t count,
                                      const dioph_var *vars);

// Finds the least value of an expression. After `DIOPH_SAT`, `dioph_optimum_text` reads it, and
// `dioph_value` a solution that has it. After `DIOPH_OUT_OF_BUDGET` they read the best so far, if there is one.
dioph_status dioph_minimize(dioph_solver solver,
                            dioph_expr expr,
                            dioph_answer *answer);

// As `dioph_minimize`, for the greatest value.
dioph_status dioph_maximize(dioph_solver solver, dioph_expr expr, dioph_answer *answer);

// As `dioph_minimize`, for the objectives of the text that the solver was read from. The value is the first one's, times
// its common denominator.
dioph_status dioph_optimize(dioph_solver solver,
                            dioph_answer *answer);

// The best value that the last query found, in decimal.
dioph_status dioph_optimum_text(dioph_solver solver, const char **text);

// A value that no solution was better than in the last optimisation, in decimal. A stopped one may have none.
dioph_status dioph_objective_bound_text(dioph_solver solver, const char **text);

// As `dioph_minimize` under `count` assumptions, and writes a proof of the answer to a file. With a `cost` of 0, the objectives
// are those of the text that the solver was read from; without any, this is `dioph_check_assuming`. `gap` is set to null, or
// to the reason why the proof does not show the answer, which stands all the same.
//
// # Safety
//
// `path` is null or ends in a zero byte. `assumptions` is null or has `count` entries.
dioph_status dioph_prove(dioph_solver solver,
                         const char *path,
                         size_t count,
                         const dioph_formula *assumptions,
                         dioph_expr cost,
                         dioph_answer *answer,
                         const char **gap);

// Checks a file from `dioph_prove`, and that it is about this solver and this question. `answer` is what it shows, and
// `dioph_objective_bound_text` reads its optimum. A proof that is wrong or shows nothing is `DIOPH_INVALID`.
//
// # Safety
//
// `path` is null or ends in a zero byte. `assumptions` is null or has `count` entries.
dioph_status dioph_verify(dioph_solver solver,
                          const char *path,
                          size_t count,
                          const dioph_formula *assumptions,
                          dioph_expr cost,
                          dioph_answer *answer);

// Is there a solution? After `DIOPH_SAT`, `dioph_value` reads one, until a constraint is added.
dioph_status dioph_check(dioph_solver solver, dioph_answer *answer);

// As `dioph_check`, for a solution that also satisfies `count` formulas. They are not added.
//
// # Safety
//
// `assumptions` is null or has `count` entries.
dioph_status dioph_check_assuming(dioph_solver solver,
                                  size_t count,
                                  const dioph_formula *assumptions,
                                  dioph_answer *answer);

// A variable's value in the last solution, or the one value that is left to it.
dioph_status dioph_value(dioph_solver solver, dioph_var var, int64_t *value);

// As `dioph_value`, in decimal and of any size.
dioph_status dioph_value_text(dioph_solver solver, dioph_var var, const char **text);

// Tightens the domains without search. `consistent` is 0 if that shows that there is no solution.
dioph_status dioph_propagate(dioph_solver solver, int32_t *consistent);

// Propagates, fixes what the equations determine, and decides the equations and inequalities. Disequalities
// only propagate. `consistent` is 0 if there is no solution.
dioph_status dioph_settle(dioph_solver solver, int32_t *consistent);

// Whether every solution satisfies `expr relation 0`.
dioph_status dioph_entails(dioph_solver solver, dioph_expr expr, dioph_relation relation, int32_t *entailed);

// A minimal set of constraints without a solution, by their positions in the store, from 0. `count` gets
// their number, which is 0 if there is a solution, and `positions` the first `capacity` of them.
//
// # Safety
//
// `positions` is null or has room for `capacity` entries.
dioph_status dioph_conflict(dioph_solver solver, size_t *positions, size_t capacity, size_t *count);

// After `DIOPH_UNSAT` from `dioph_check_assuming`: a minimal set of the `count` assumptions that has no solution, by
// their positions, from 0. `size` gets their number, which is 0 if the store has no solution by itself.
//
// # Safety
//
// Both arrays are null or have `count` entries.
dioph_status dioph_core(dioph_solver solver,
                        size_t count,
                        const dioph_formula *assumptions,
                        size_t *positions,
                        size_t *size);

// The number of tuples of values that some variables take in the solutions, in decimal, or `infinite`.
//
// # Safety
//
// `vars` is null or has `count` entries.
dioph_status dioph_count_text(dioph_solver solver, size_t count, const dioph_var *vars, const char **text);

// Starts a listing of the values of some variables. Each solution has the solver's present limits.
//
// # Safety
//
// `vars` is null or has `count` entries.
dioph_status dioph_listing_new(dioph_solver solver,
                               size_t count,
                               const dioph_var *vars,
                               dioph_listing *listing);

// The values of the next solution, in decimal with spaces between; a null pointer if there is none.
dioph_status dioph_listing_next_text(dioph_listing listing, const char **text);

// Frees a listing.
dioph_status dioph_listing_free(dioph_listing listing);

// Projects the solutions onto some variables.
//
// # Safety
//
// `vars` is null or has `count` entries.
dioph_status dioph_project(dioph_solver solver,
                           size_t count,
                           const dioph_var *vars,
                           dioph_projection *projection);

// The number of cases, which is 0 if there is no solution.
dioph_status dioph_projection_cases(dioph_projection projection, size_t *count);

// The number of conditions of a case.
dioph_status dioph_projection_conditions(dioph_projection projection, size_t which, size_t *count);

// A number of a condition of a case, in decimal; a null pointer if it has none.
dioph_status dioph_projection_text(dioph_projection projection,
                                   size_t which,
                                   size_t condition,
                                   dioph_part part,
                                   const char **text);

// The whole projection as a formula.
dioph_status dioph_projection_formula(dioph_projection projection, dioph_formula *formula);

// Frees a projection.
dioph_status dioph_projection_free(dioph_projection projection);

// Finds all solutions. A store with a disequality or choices gives `DIOPH_INVALID`; `dioph_solve_pieces` takes it.
dioph_status dioph_solve(dioph_solver solver,
                         dioph_solutions *solutions);

// Finds all solutions of any store, as pieces that are not empty. A finite set is one piece.
dioph_status dioph_solve_pieces(dioph_solver solver, dioph_pieces *pieces);

// The number of pieces.
dioph_status dioph_pieces_count(dioph_pieces pieces, size_t *count);

// One piece, as a solution set of its own, which must be freed too.
dioph_status dioph_pieces_get(dioph_pieces pieces, size_t position, dioph_solutions *solutions);

// Frees the pieces.
dioph_status dioph_pieces_free(dioph_pieces pieces);

// Frees a solution set.
dioph_status dioph_solutions_free(dioph_solutions solutions);

// The number of vectors in a list.
dioph_status dioph_solutions_count(dioph_solutions solutions, dioph_list list, size_t *count);

// A variable's entry in one vector of a list. Rows count from 0.
dioph_status dioph_solutions_entry(dioph_solutions solutions,
                                   dioph_list list,
                                   size_t row,
                                   dioph_var var,
                                   int64_t *value);

// As `dioph_solutions_entry`, in decimal and of any size.
dioph_status dioph_solutions_entry_text(dioph_solutions solutions,
                                        dioph_list list,
                                        size_t row,
                                        dioph_var var,
                                        const char **text);

// A counter, by its name.
//
// - `steps`, `nodes`, `conflicts`: the work of all queries.
// - `from_solutions`: the queries that the held solution set answered.
// - `reused`, `resumed`: the vectors that later solution sets started from, and the times that a saved stack went on.
// - `witness`, `propagation`, `stack`, `simplex`, `lattice`: the checks for which that was the dearest tier.
// - `store_bytes`: an estimate of the store's size now.
//
// # Safety
//
// `name` is null or ends in a zero byte.
dioph_status dioph_statistic(dioph_solver solver,
                             const char *name,
                             uint64_t *value);

// Makes an empty solver without limits.
dioph_status dioph_solver_new(dioph_solver *solver);

// Makes an independent copy, in which the same variables and checkpoints are valid.
dioph_status dioph_solver_clone(dioph_solver solver, dioph_solver *clone);

// Frees a solver. Its solution sets stay valid.
dioph_status dioph_solver_free(dioph_solver solver);

// Limits each later call. 0 means no limit. The bytes are the algorithms' estimate of their tables, and of
// the store. On Linux, a call also stops before the system would refuse it memory.
dioph_status dioph_set_budget(dioph_solver solver, uint64_t steps, uint64_t milliseconds, size_t bytes);

// Lets long calls ask the host whether to stop, as after a signal. `data` is passed on. A null function ends that.
// Later clones ask too.
dioph_status dioph_set_interrupt(dioph_solver solver,
                                 dioph_interrupt function,
                                 void *data);

// Stops the call that another thread is making on this solver, if there is one. It takes a lock, and so
// is not for signal handlers; see `dioph_set_interrupt`.
dioph_status dioph_cancel(dioph_solver solver);

// Forces a method on `dioph_solve`, by the name that the command line uses.
//
// # Safety
//
// `name` is null or ends in a zero byte.
dioph_status dioph_set_algorithm(dioph_solver solver, const char *name);

// Sets how the solver works: `auto`, or `contejean-devie`. In that mode each constraint brings the minimal solutions up
// to date at once, from the prior ones, and each check resumes the saved stack.
//
// # Safety
//
// `name` is null or ends in a zero byte.
dioph_status dioph_set_mode(dioph_solver solver,
                            const char *name);

// Makes a variable over the naturals, 0 included.
dioph_status dioph_nat_var(dioph_solver solver, dioph_var *var);

// Makes a variable over the integers.
dioph_status dioph_int_var(dioph_solver solver, dioph_var *var);

// Makes a variable that is 0 for false or 1 for true.
dioph_status dioph_bool_var(dioph_solver solver, dioph_var *var);

// Opens a checkpoint.
dioph_status dioph_push(dioph_solver solver, dioph_checkpoint *checkpoint);

// Undoes everything since the newest checkpoint, and closes it.
dioph_status dioph_pop(dioph_solver solver);

// Undoes everything since a checkpoint, and closes it and all later ones.
dioph_status dioph_backtrack_to(dioph_solver solver, dioph_checkpoint checkpoint);

// Closes a checkpoint and all later ones, and keeps what was done since: Prolog's cut.
dioph_status dioph_commit(dioph_solver solver, dioph_checkpoint checkpoint);

// Gives up a variable. Its constraints still hold, for some value of it. The handle is stale until a pop undoes this
// call. What is no longer needed is reclaimed, as far as it was made since the newest checkpoint.
dioph_status dioph_release(dioph_solver solver,
                           dioph_var var);

// Makes a solver from a text, by the extension of `name`: `.lp`, `.mps`, `.opb`, or else the text format. A continuous
// column is an error, unless `all_integer` is not 0.
//
// # Safety
//
// `name` and `text` are null or end in a zero byte.
dioph_status dioph_solver_read(const char *name,
                               const char *text,
                               int32_t all_integer,
                               dioph_solver *solver);

// The variable that has this name in the text that the solver was read from.
//
// # Safety
//
// `name` is null or ends in a zero byte.
dioph_status dioph_var_named(dioph_solver solver, const char *name, dioph_var *var);

// The variables, the constraints and the open checkpoints in the text format, as `dioph_solver_read` takes them.
dioph_status dioph_solver_text(dioph_solver solver,
                               const char **text);

// A formula in the text format.
dioph_status dioph_formula_text(dioph_solver solver, dioph_formula formula, const char **text);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* DIOPH_H */
