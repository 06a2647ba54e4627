/* A tour of the C interface. It checks each result, and so also serves as a test. */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dioph.h"

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define OK(call) EXPECT((call) == DIOPH_OK)

static void expect(int holds, const char *what, int line) {
    if (!holds) {
        fprintf(stderr, "line %d: %s does not hold; last message: %s\n", line, what, dioph_message());
        exit(1);
    }
}

/* Five sailors and a monkey: all solutions, as a least pile and a period. */
static void coconuts(void) {
    dioph_solver s;
    dioph_var x[7];
    OK(dioph_solver_new(&s));
    for (int i = 0; i < 7; i++) OK(dioph_nat_var(s, &x[i]));
    for (int i = 0; i < 6; i++) {
        const int64_t row[] = {i == 0 ? 1 : 4, -5};
        OK(dioph_add_row(s, 2, row, &x[i], DIOPH_EQ, 1));
    }

    dioph_solutions all;
    OK(dioph_set_budget(s, 1, 0, 0));
    EXPECT(dioph_solve(s, &all) == DIOPH_OUT_OF_BUDGET);
    OK(dioph_set_budget(s, 0, 60000, 0));
    OK(dioph_set_algorithm(s, "domenjoud"));
    OK(dioph_solve(s, &all));
    OK(dioph_solver_free(s));

    size_t count;
    int64_t least;
    const char *period;
    OK(dioph_solutions_count(all, DIOPH_MINIMAL, &count));
    OK(dioph_solutions_entry(all, DIOPH_MINIMAL, 0, x[0], &least));
    EXPECT(dioph_solutions_entry(all, DIOPH_FREE, 0, x[0], &least) == DIOPH_INVALID);
    OK(dioph_solutions_entry_text(all, DIOPH_BASIS, 0, x[0], &period));
    printf("coconuts: %" PRId64 " + %s k\n", least, period);
    EXPECT(count == 1 && least == 15621 && strcmp(period, "15625") == 0);
    OK(dioph_solutions_free(all));
}

/* What an interpreter does: a checkpoint for each choice, settle after posting, bind what is fixed. */
static void backtracking(void) {
    dioph_solver s;
    dioph_var v[2], fixed[2];
    dioph_checkpoint choice;
    const int64_t sum[] = {1, 1}, difference[] = {1, -1};
    OK(dioph_solver_new(&s));
    OK(dioph_int_var(s, &v[0]));
    OK(dioph_int_var(s, &v[1]));
    OK(dioph_add_row(s, 2, sum, v, DIOPH_EQ, 10));

    int32_t consistent;
    size_t count, positions[3];
    int64_t value;
    OK(dioph_push(s, &choice));
    OK(dioph_add_row(s, 2, difference, v, DIOPH_EQ, 4));
    OK(dioph_settle(s, &consistent));
    OK(dioph_fixed_since(s, choice, fixed, 2, &count));
    OK(dioph_value(s, fixed[0], &value));
    EXPECT(consistent && count == 2 && fixed[0] == v[0] && value == 7);
    OK(dioph_backtrack_to(s, choice));

    dioph_answer answer;
    OK(dioph_push(s, &choice));
    OK(dioph_add_row(s, 1, sum, v, DIOPH_NE, 0));
    OK(dioph_add_row(s, 2, difference, v, DIOPH_EQ, 3));
    OK(dioph_propagate(s, &consistent));
    OK(dioph_check(s, &answer));
    OK(dioph_conflict(s, positions, 3, &count));
    EXPECT(answer == DIOPH_UNSAT && count == 2 && positions[0] == 0 && positions[1] == 2);
    OK(dioph_pop(s));
    OK(dioph_check(s, &answer));
    EXPECT(answer == DIOPH_SAT);
    OK(dioph_solver_free(s));
}

/* The least multiple of 7 above 10^30. */
static void big_numbers(void) {
    dioph_solver s;
    dioph_var x;
    dioph_expr plain, excess;
    OK(dioph_solver_new(&s));
    OK(dioph_int_var(s, &x));
    OK(dioph_expr_new(&plain));
    OK(dioph_expr_add_term(plain, 1, x));
    OK(dioph_expr_new(&excess));
    OK(dioph_expr_add_term_text(excess, "1", x));
    OK(dioph_expr_add_constant_text(excess, "-1000000000000000000000000000000"));
    OK(dioph_add(s, excess, DIOPH_GT));
    OK(dioph_add_congruence(s, plain, "7"));

    dioph_answer answer;
    const char *text;
    int64_t value;
    int32_t entailed;
    OK(dioph_maximize(s, plain, &answer));
    EXPECT(answer == DIOPH_UNBOUNDED);
    OK(dioph_minimize(s, excess, &answer));
    OK(dioph_optimum_text(s, &text));
    EXPECT(answer == DIOPH_SAT && strcmp(text, "6") == 0);
    EXPECT(dioph_value(s, x, &value) == DIOPH_TOO_LARGE);
    OK(dioph_value_text(s, x, &text));
    printf("big: %s\n", text);
    EXPECT(strcmp(text, "1000000000000000000000000000006") == 0);
    OK(dioph_expr_add_constant(excess, -6));
    OK(dioph_entails(s, excess, DIOPH_GE, &entailed));
    EXPECT(entailed);
    EXPECT(dioph_expr_add_constant_text(excess, "1e3") == DIOPH_INVALID);
    OK(dioph_expr_free(plain));
    OK(dioph_expr_free(excess));
    OK(dioph_solver_free(s));
}

/* The expression a * x + b. */
static dioph_expr line(int64_t a, dioph_var x, int64_t b) {
    dioph_expr e;
    OK(dioph_expr_new(&e));
    OK(dioph_expr_add_term(e, a, x));
    OK(dioph_expr_add_constant(e, b));
    return e;
}

/* "Or", reification, operations and assumptions. */
static void choices(void) {
    dioph_solver s;
    dioph_var x, far;
    dioph_answer answer;
    int64_t value;
    OK(dioph_solver_new(&s));
    OK(dioph_int_var(s, &x));
    OK(dioph_bool_var(s, &far));

    /* far <-> |x - 10| >= 5, and x is even or else 13. */
    enum { DISTANT, FAR, LINK, EVEN, THIRTEEN, ODD, EITHER, RULE, FORMULAS };
    dioph_formula f[FORMULAS];
    const dioph_expr e[] = {line(1, x, -10), line(0, x, -5), line(1, x, -13), line(0, x, 0)};
    OK(dioph_expr_add_operation(s, e[1], 1, DIOPH_ABS, e[0], 0));
    OK(dioph_formula_compare(s, e[1], DIOPH_GE, &f[DISTANT]));
    OK(dioph_formula_holds(s, far, &f[FAR]));
    OK(dioph_formula_join(f[FAR], DIOPH_IFF, f[DISTANT], &f[LINK]));
    OK(dioph_formula_congruence(s, e[0], "2", &f[EVEN]));
    OK(dioph_formula_compare(s, e[2], DIOPH_EQ, &f[THIRTEEN]));
    OK(dioph_formula_not(f[EVEN], &f[ODD]));
    OK(dioph_formula_join(f[EVEN], DIOPH_OR, f[THIRTEEN], &f[EITHER]));
    OK(dioph_formula_if(f[ODD], f[THIRTEEN], f[EITHER], &f[RULE]));
    OK(dioph_add_formula(s, f[LINK]));
    OK(dioph_add_formula(s, f[RULE]));

    const dioph_formula assumed[] = {f[ODD], f[EITHER], f[FAR]};
    size_t core[3], size;
    OK(dioph_check_assuming(s, 2, assumed, &answer));
    OK(dioph_value(s, x, &value));
    EXPECT(answer == DIOPH_SAT && value == 13);
    OK(dioph_check_assuming(s, 3, assumed, &answer));
    OK(dioph_core(s, 3, assumed, core, &size));
    EXPECT(answer == DIOPH_UNSAT && size == 2 && core[0] == 0 && core[1] == 2);

    /* The greatest x - 10 among the near ones. */
    OK(dioph_expr_add_if(s, e[3], 1, f[FAR], e[3], e[0]));
    OK(dioph_maximize(s, e[3], &answer));
    OK(dioph_value(s, x, &value));
    EXPECT(answer == DIOPH_SAT && value == 14);
    for (int i = 0; i < FORMULAS; i++) OK(dioph_formula_free(f[i]));
    for (int i = 0; i < 4; i++) OK(dioph_expr_free(e[i]));
    EXPECT(dioph_add_formula(s, f[0]) == DIOPH_STALE);
    OK(dioph_solver_free(s));
}

/* Mistakes are errors with a message, and never a crash. */
/* A solver from a text, and back. */
/* A proof that no cost is lower, which a checker confirms, and refuses for another question. */
static void proofs(void) {
    const char *path = "example.proof", *gap, *text;
    dioph_solver s;
    dioph_var x;
    dioph_expr e;
    dioph_formula is_small;
    dioph_answer answer;
    OK(dioph_solver_read("a.dio", "3x + 5y >= 38; minimize 4x + 7y", 0, &s));
    OK(dioph_prove(s, path, 0, NULL, 0, &answer, &gap));
    OK(dioph_optimum_text(s, &text));
    EXPECT(answer == DIOPH_SAT && gap == NULL && strcmp(text, "51") == 0);
    OK(dioph_verify(s, path, 0, NULL, 0, &answer));
    OK(dioph_objective_bound_text(s, &text));
    EXPECT(answer == DIOPH_SAT && strcmp(text, "51") == 0);

    OK(dioph_var_named(s, "x", &x));
    OK(dioph_expr_new(&e));
    OK(dioph_expr_add_term(e, -1, x));
    OK(dioph_formula_compare(s, e, DIOPH_GT, &is_small));
    EXPECT(dioph_verify(s, path, 1, &is_small, 0, &answer) == DIOPH_INVALID);
    EXPECT(strstr(dioph_message(), "another problem") != NULL);
    OK(dioph_prove(s, path, 1, &is_small, 0, &answer, &gap));
    OK(dioph_verify(s, path, 1, &is_small, 0, &answer));
    EXPECT(answer == DIOPH_UNSAT && gap == NULL);
    OK(dioph_prove(s, path, 0, NULL, e, &answer, &gap));
    EXPECT(answer == DIOPH_UNBOUNDED && strcmp(gap, "the objective has no bound") == 0);
    EXPECT(remove(path) == 0 && dioph_verify(s, path, 0, NULL, 0, &answer) == DIOPH_INVALID);
    OK(dioph_expr_free(e));
    OK(dioph_formula_free(is_small));
    OK(dioph_solver_free(s));
}

static void texts(void) {
    dioph_solver s, t;
    dioph_var v[2];
    dioph_expr e;
    dioph_formula is_double, is_even;
    dioph_answer answer;
    const char *text;
    OK(dioph_solver_read("a.dio", "x^2 <= 50; y = 0\nmaximize x", 0, &s));
    OK(dioph_var_named(s, "x", &v[0]));
    OK(dioph_var_named(s, "y", &v[1]));
    OK(dioph_expr_new(&e));
    OK(dioph_expr_add_term(e, 1, v[0]));
    OK(dioph_expr_add_term(e, -2, v[1]));
    OK(dioph_formula_compare(s, e, DIOPH_EQ, &is_double));
    OK(dioph_formula_quantify(s, DIOPH_EXISTS, 1, &v[1], is_double, &is_even));
    OK(dioph_formula_text(s, is_even, &text));
    EXPECT(strcmp(text, "exists k1: x = 2*k1") == 0);
    OK(dioph_add_formula(s, is_even));
    OK(dioph_optimize(s, &answer));
    OK(dioph_optimum_text(s, &text));
    EXPECT(answer == DIOPH_SAT && strcmp(text, "6") == 0);
    OK(dioph_solver_text(s, &text));
    OK(dioph_solver_read("saved.dio", text, 0, &t));
    OK(dioph_var_named(t, "x", &v[0]));
    OK(dioph_count_text(t, 1, v, &text));
    EXPECT(strcmp(text, "4") == 0);
    OK(dioph_expr_free(e));
    OK(dioph_formula_free(is_double));
    OK(dioph_formula_free(is_even));
    OK(dioph_solver_free(s));
    OK(dioph_solver_free(t));
}

static void mistakes(void) {
    dioph_solver s, clone;
    dioph_checkpoint mark;
    dioph_var x;
    dioph_answer answer;
    const int64_t one = 1;
    EXPECT(dioph_solver_new(NULL) == DIOPH_NULL);
    EXPECT(dioph_check(0, &answer) == DIOPH_NULL);
    OK(dioph_solver_new(&s));
    EXPECT(dioph_pop(s) == DIOPH_NOTHING_PUSHED);
    OK(dioph_push(s, &mark));
    OK(dioph_nat_var(s, &x));
    OK(dioph_solver_clone(s, &clone));
    OK(dioph_pop(s));
    EXPECT(dioph_add_row(s, 1, &one, &x, DIOPH_EQ, 0) == DIOPH_STALE);
    printf("stale: %s\n", dioph_message());
    EXPECT(dioph_backtrack_to(s, mark) == DIOPH_STALE);
    EXPECT(dioph_add_row(clone, 1, NULL, &x, DIOPH_EQ, 0) == DIOPH_NULL);
    EXPECT(dioph_add_row(clone, 1, &one, &x, 99, 0) == DIOPH_INVALID);
    OK(dioph_add_row(clone, 1, &one, &x, DIOPH_EQ, 0));
    OK(dioph_cancel(clone));
    OK(dioph_check(clone, &answer));
    EXPECT(dioph_expr_free(s) == DIOPH_STALE);
    OK(dioph_solver_free(s));
    EXPECT(dioph_solver_free(s) == DIOPH_STALE);
    OK(dioph_solver_free(clone));
}

/* The cheapest tour of four towns, with a global constraint of each kind on the way. */
static void tours(void) {
    enum { TOWNS = 4, FORMULAS = 5 };
    static const int64_t rows[] = {1, 2, 2, 0, 3, 0, 2, 3}, towns[] = {0, 1, 2, 3};
    static const dioph_transition steps[] = {{0, 1, 1}, {0, 2, 1}, {0, 3, 1}};
    const size_t accepting = 1;
    dioph_solver s;
    dioph_var next[TOWNS], cost;
    dioph_expr e[TOWNS], ones[TOWNS], link;
    dioph_formula f[FORMULAS];
    OK(dioph_solver_new(&s));
    for (int i = 0; i < TOWNS; i++) {
        OK(dioph_int_var(s, &next[i]));
        OK(dioph_expr_new(&e[i]));
        OK(dioph_expr_add_term(e[i], 1, next[i]));
        OK(dioph_expr_new(&ones[i]));
        OK(dioph_expr_add_constant(ones[i], 1));
    }
    /* cost = next[0] * next[2] + next[next[0]] */
    OK(dioph_int_var(s, &cost));
    OK(dioph_expr_new(&link));
    OK(dioph_expr_add_term(link, -1, cost));
    OK(dioph_expr_add_operation(s, link, 1, DIOPH_TIMES, e[0], e[2]));
    OK(dioph_expr_add_element(s, link, 1, e[0], TOWNS, e));
    OK(dioph_formula_compare(s, link, DIOPH_EQ, &f[0]));
    OK(dioph_formula_global(s, DIOPH_CIRCUIT, TOWNS, e, &f[1]));
    OK(dioph_formula_table(s, 2, e, 4, rows, &f[2]));
    OK(dioph_formula_cardinality(s, TOWNS, e, TOWNS, towns, ones, &f[3]));
    OK(dioph_formula_automaton(s, 1, e, 0, 3, steps, 1, &accepting, &f[4]));
    EXPECT(dioph_formula_global(s, DIOPH_CUMULATIVE, 3, e, &f[0]) == DIOPH_INVALID);
    for (int i = 0; i < FORMULAS; i++) {
        OK(dioph_add_formula(s, f[i]));
        OK(dioph_formula_free(f[i]));
    }

    /* The tours are 2 3 1 0, 1 2 3 0, 2 0 3 1 and 3 0 1 2, at the costs 3, 5, 9 and 5. */
    static const int64_t firsts[] = {2, 1, 3, 2};
    dioph_labeling labeling;
    dioph_answer answer;
    int64_t value;
    const char *text;
    OK(dioph_labeling_new(s, TOWNS, next, 0, &labeling));
    OK(dioph_labeling_add_objective(s, labeling, cost, 0));
    for (int i = 0; i < 4; i++) {
        OK(dioph_label(s, labeling, &answer));
        OK(dioph_labeling_value(labeling, 0, &value));
        EXPECT(answer == DIOPH_SAT && value == firsts[i]);
    }
    OK(dioph_labeling_value_text(labeling, 3, &text));
    EXPECT(strcmp(text, "1") == 0);
    OK(dioph_label(s, labeling, &answer));
    EXPECT(answer == DIOPH_UNSAT);
    OK(dioph_labeling_free(labeling));
    for (int i = 0; i < TOWNS; i++) {
        OK(dioph_expr_free(e[i]));
        OK(dioph_expr_free(ones[i]));
    }
    OK(dioph_expr_free(link));
    OK(dioph_solver_free(s));
}

/* y = 6x + 4 with x != 2, as a whole. */
static void sets(void) {
    static const int64_t row[] = {1, -6};
    dioph_solver s;
    dioph_var v[2];
    const char *text;
    size_t count;
    OK(dioph_solver_new(&s));
    for (int i = 0; i < 2; i++) OK(dioph_nat_var(s, &v[i]));
    OK(dioph_add_row(s, 2, row, v, DIOPH_EQ, 4));

    dioph_projection projection;
    dioph_formula formula;
    OK(dioph_project(s, 1, v, &projection));
    OK(dioph_projection_cases(projection, &count));
    EXPECT(count == 1);
    OK(dioph_projection_conditions(projection, 0, &count));
    OK(dioph_projection_text(projection, 0, 0, DIOPH_MODULUS, &text));
    EXPECT(count == 1 && strcmp(text, "6") == 0);
    OK(dioph_projection_formula(projection, &formula));
    OK(dioph_add_formula(s, formula));
    OK(dioph_formula_free(formula));
    OK(dioph_projection_free(projection));

    dioph_pieces pieces;
    dioph_solutions piece;
    OK(dioph_add_row(s, 1, row, &v[1], DIOPH_NE, 2));
    OK(dioph_solve_pieces(s, &pieces));
    OK(dioph_pieces_count(pieces, &count));
    EXPECT(count == 2);
    OK(dioph_pieces_get(pieces, 1, &piece));
    OK(dioph_solutions_free(piece));
    OK(dioph_pieces_free(pieces));

    dioph_listing listing;
    OK(dioph_add_row(s, 1, row, v, DIOPH_LE, 100));
    OK(dioph_count_text(s, 2, v, &text));
    EXPECT(strcmp(text, "16") == 0);
    OK(dioph_listing_new(s, 2, v, &listing));
    OK(dioph_listing_next_text(listing, &text));
    EXPECT(strcmp(text, "4 0") == 0);
    OK(dioph_listing_free(listing));
    OK(dioph_solver_free(s));
}

/* What fd_dom/2, fd_inf/2 and the waking of goals need. */
static void domains(void) {
    dioph_solver s;
    dioph_var v[3], narrowed[3];
    dioph_checkpoint choice;
    int32_t consistent;
    const int64_t one[] = {1}, row[] = {3, -5};
    OK(dioph_solver_new(&s));
    for (int i = 0; i < 3; i++) OK(dioph_nat_var(s, &v[i]));
    OK(dioph_push(s, &choice));
    OK(dioph_add_row(s, 1, one, &v[2], DIOPH_LE, 9));
    OK(dioph_add_row(s, 1, one, &v[2], DIOPH_NE, 4));
    OK(dioph_settle(s, &consistent));

    size_t count;
    int64_t low, high, size;
    const char *text;
    OK(dioph_narrowed_since(s, choice, narrowed, 3, &count));
    EXPECT(count == 1 && narrowed[0] == v[2]);
    OK(dioph_domain_size(s, v[2], &size));
    OK(dioph_domain_range_count(s, v[2], &count));
    OK(dioph_domain_range(s, v[2], 1, DIOPH_LOWER, &low));
    OK(dioph_domain_bound(s, v[2], DIOPH_UPPER, &high));
    OK(dioph_domain_range_text(s, v[2], 0, DIOPH_UPPER, &text));
    EXPECT(size == 9 && count == 2 && low == 5 && high == 9 && strcmp(text, "3") == 0);
    EXPECT(dioph_domain_range(s, v[2], 2, DIOPH_LOWER, &low) == DIOPH_INVALID);
    EXPECT(dioph_domain_bound(s, v[0], DIOPH_UPPER, &high) == DIOPH_INFINITE);
    OK(dioph_domain_bound_text(s, v[0], DIOPH_UPPER, &text));
    EXPECT(text == NULL);
    OK(dioph_domain_size_text(s, v[2], &text));
    EXPECT(strcmp(text, "9") == 0);

    OK(dioph_push(s, &choice));
    OK(dioph_add_row(s, 2, (const int64_t[]){2, -2}, v, DIOPH_EQ, 0));
    OK(dioph_equal_since(s, choice, narrowed, 3, &count));
    EXPECT(count == 2 && narrowed[0] == v[0] && narrowed[1] == v[1]);
    OK(dioph_pop(s));

    dioph_expr sum;
    OK(dioph_add_row(s, 2, row, v, DIOPH_EQ, 1));
    OK(dioph_expr_new(&sum));
    OK(dioph_expr_add_term(sum, -1, v[0]));
    OK(dioph_expr_add_term(sum, -1, v[1]));
    OK(dioph_exact_bound(s, sum, DIOPH_UPPER, &high));
    OK(dioph_exact_bound_text(s, sum, DIOPH_LOWER, &text));
    EXPECT(high == -3 && text == NULL);
    OK(dioph_expr_free(sum));
    OK(dioph_solver_free(s));
}

/* A deterministic loop: cut each choice, release each variable, and the store stays small. */
static void long_run(void) {
    dioph_solver s;
    dioph_var v[2];
    dioph_checkpoint choice;
    const int64_t difference[] = {1, -1};
    int32_t consistent;
    OK(dioph_solver_new(&s));
    OK(dioph_set_budget(s, 0, 0, 1000000));
    OK(dioph_nat_var(s, &v[1]));
    for (int round = 0; round < 5000; round++) {
        OK(dioph_push(s, &choice));
        OK(dioph_int_var(s, &v[0]));
        OK(dioph_add_row(s, 2, difference, v, DIOPH_EQ, 3));
        OK(dioph_release(s, v[1]));
        OK(dioph_commit(s, choice));
        EXPECT(dioph_release(s, v[1]) == DIOPH_STALE);
        v[1] = v[0];
    }
    int64_t least;
    OK(dioph_settle(s, &consistent));
    OK(dioph_domain_bound(s, v[0], DIOPH_LOWER, &least));
    EXPECT(least == 15000);

    /* Without releasing, the budget's megabyte is soon full. */
    dioph_status status;
    while ((status = dioph_int_var(s, &v[0])) == DIOPH_OK) {}
    EXPECT(status == DIOPH_OUT_OF_BUDGET && dioph_last_limit() == DIOPH_MEMORY);
    OK(dioph_solver_free(s));
}

static int32_t at_once(void *calls) { return ++*(int *)calls; }

/* Contejean and Devie's incremental solver, and a host that stops it where it would take for ever. */
static void by_the_paper(void) {
    dioph_solver s;
    dioph_var v[3];
    dioph_answer answer;
    const int64_t rows[][3] = {{1, 1, -2}, {1, -1, 0}, {1000003, 999983, -1000033}};
    uint64_t reused, resumed;
    OK(dioph_solver_new(&s));
    OK(dioph_set_mode(s, "contejean-devie"));
    for (int i = 0; i < 3; i++) OK(dioph_nat_var(s, &v[i]));
    for (int i = 0; i < 2; i++) {
        OK(dioph_add_row(s, 3, rows[i], v, DIOPH_EQ, 2 * i + 1));
        OK(dioph_check(s, &answer));
    }
    OK(dioph_statistic(s, "reused", &reused));
    OK(dioph_statistic(s, "resumed", &resumed));
    EXPECT(answer == DIOPH_SAT && reused == 5 && resumed == 1);
    EXPECT(dioph_statistic(s, "speed", &reused) == DIOPH_INVALID);

    int calls = 0;
    OK(dioph_set_interrupt(s, at_once, &calls));
    for (int i = 0; i < 3; i++) OK(dioph_nat_var(s, &v[i]));
    EXPECT(dioph_add_row(s, 3, rows[2], v, DIOPH_EQ, 4000000000000000000) == DIOPH_OUT_OF_BUDGET);
    EXPECT(dioph_last_limit() == DIOPH_CANCELLED && calls == 1);
    OK(dioph_solver_free(s));
}

static int32_t first_beyond_ten(void *data, const char *objective, size_t count, const char *const *values) {
    *(int *)data += 1;
    EXPECT(count == 2 && 3 * atol(values[0]) + atol(values[1]) == atol(objective));
    return atol(objective) > 10;
}

/* A global constraint by its name, and an optimisation that is stopped. */
static void best_so_far(void) {
    dioph_solver s;
    dioph_var v[2];
    dioph_expr e[2], gain;
    dioph_formula apart;
    dioph_answer answer;
    const char *text;
    int calls = 0;
    OK(dioph_solver_new(&s));
    OK(dioph_expr_new(&gain));
    for (int i = 0; i < 2; i++) {
        const int64_t one = 1;
        OK(dioph_nat_var(s, &v[i]));
        OK(dioph_add_row(s, 1, &one, &v[i], DIOPH_LE, 100));
        OK(dioph_expr_new(&e[i]));
        OK(dioph_expr_add_term(e[i], 1, v[i]));
        OK(dioph_expr_add_term(gain, 3 - 2 * i, v[i]));
    }
    const dioph_argument items = {1, 2, 0, e};
    EXPECT(dioph_formula_named(s, "inverse", 1, &items, &apart) == DIOPH_INVALID);
    OK(dioph_formula_named(s, "all_different", 1, &items, &apart));
    OK(dioph_add_formula(s, apart));
    OK(dioph_set_on_improvement(s, first_beyond_ten, &calls, 2, v));
    EXPECT(dioph_maximize(s, gain, &answer) == DIOPH_OUT_OF_BUDGET && calls > 0);
    OK(dioph_optimum_text(s, &text));
    EXPECT(atol(text) > 10);
    OK(dioph_objective_bound_text(s, &text));
    EXPECT(atol(text) >= 399);
    OK(dioph_set_on_improvement(s, NULL, NULL, 0, NULL));
    OK(dioph_maximize(s, gain, &answer));
    OK(dioph_optimum_text(s, &text));
    EXPECT(answer == DIOPH_SAT && strcmp(text, "399") == 0);
    for (int i = 0; i < 2; i++) OK(dioph_expr_free(e[i]));
    OK(dioph_expr_free(gain));
    OK(dioph_formula_free(apart));
    OK(dioph_solver_free(s));
}

int main(void) {
    coconuts();
    backtracking();
    big_numbers();
    choices();
    tours();
    best_so_far();
    sets();
    domains();
    long_run();
    by_the_paper();
    texts();
    proofs();
    mistakes();
    return 0;
}
