/* The C interface of dioph. Generated from bindings/c/src by `make header`; do not edit.
 *
 * Every function but dioph_message returns a status. After an error, nothing has changed.
 * Handles are numbers that are never reused: 0, and one that was freed or popped, give an error.
 * Calls on different objects may run on different threads at once; calls on one object take turns.
 * A string that the library returns is valid until the next call on the same thread. */

#ifndef DIOPH_H
#define DIOPH_H

#include <stddef.h>
#include <stdint.h>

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

// A constraint that has not been added yet. It never changes, and can be used any number of times, with any solver that
// has its variables. Freeing it does not affect what was made from it.
typedef uint64_t dioph_formula;

// How two formulas are joined.
typedef int32_t dioph_connective;

// An operation on expressions.
typedef int32_t dioph_operation;

// What a query found.
typedef int32_t dioph_answer;

// A state of a solver to come back to.
typedef uint64_t dioph_checkpoint;

// All solutions of a store as it was: a minimal solution, plus a natural combination of the basis, plus an
// integer combination of the free vectors.
typedef uint64_t dioph_solutions;

// One of the three lists of a solution set.
typedef int32_t dioph_list;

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

// The quotient by a constant, rounded down.
#define DIOPH_DIV 3

// What `DIOPH_DIV` leaves. It has the sign of the divisor.
#define DIOPH_MOD 4

// There is no solution.
#define DIOPH_UNSAT 0

// There is a solution; for an objective, an optimal one.
#define DIOPH_SAT 1

// The objective has solutions beyond any bound.
#define DIOPH_UNBOUNDED 2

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

// Finds the least value of an expression. After `DIOPH_SAT`, `dioph_optimum_text` reads it, and
// `dioph_value` a solution that has it.
dioph_status dioph_minimize(dioph_solver solver, dioph_expr expr, dioph_answer *answer);

// As `dioph_minimize`, for the greatest value.
dioph_status dioph_maximize(dioph_solver solver, dioph_expr expr, dioph_answer *answer);

// The optimum that the last query found, in decimal.
dioph_status dioph_optimum_text(dioph_solver solver, const char **text);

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

// Finds all solutions. A store with a disequality gives `DIOPH_INVALID`.
dioph_status dioph_solve(dioph_solver solver, dioph_solutions *solutions);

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

// Makes an empty solver without limits.
dioph_status dioph_solver_new(dioph_solver *solver);

// Makes an independent copy, in which the same variables and checkpoints are valid.
dioph_status dioph_solver_clone(dioph_solver solver, dioph_solver *clone);

// Frees a solver. Its solution sets stay valid.
dioph_status dioph_solver_free(dioph_solver solver);

// Limits each later call. 0 means no limit. The bytes are the algorithms' estimate of their tables.
dioph_status dioph_set_budget(dioph_solver solver, uint64_t steps, uint64_t milliseconds, size_t bytes);

// Stops the call that another thread is making on this solver, if there is one. It takes a lock, and so
// is not for signal handlers.
dioph_status dioph_cancel(dioph_solver solver);

// Forces a method on `dioph_solve`, by the name that the command line uses.
//
// # Safety
//
// `name` is null or ends in a zero byte.
dioph_status dioph_set_algorithm(dioph_solver solver, const char *name);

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

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* DIOPH_H */
