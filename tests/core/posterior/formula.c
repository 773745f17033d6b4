#include "posterior/formula.h"

#include <math.h>

#include <criterion/criterion.h>

enum { MEMBERS = 5, POINTS = 41 };

/* The chances run from 1e-20 to 1 - 1e-20 over the points, and differ among the members. */
static double odds(size_t member, size_t point) {
  return pow(10, (double)point - 20) * (double)(1 + member);
}

static brink_status condition(void *context, size_t member, formula_values values) {
  (void)context;
  for (size_t i = 0; i < POINTS; i++) {
    values.in[i] = odds(member, i) / (1 + odds(member, i));
    values.out[i] = 1 / (1 + odds(member, i));
    values.margin[i] = (double)((2 * member + i) % MEMBERS);
  }
  return BRINK_OK;
}

/* Sums over every subset of the members that is, or is not, large enough. */
static double enumerated(size_t needed, bool inside, size_t point) {
  double sum = 0;
  for (unsigned subset = 0; subset < 1U << MEMBERS; subset++) {
    double chance = 1;
    size_t count = 0;
    for (size_t k = 0; k < MEMBERS; k++) {
      count += subset >> k & 1;
      chance *= (subset >> k & 1 ? odds(k, point) : 1) / (1 + odds(k, point));
    }
    sum += (count >= needed) == inside ? chance : 0;
  }
  return sum;
}

Test(formula, k_out_of_n_keeps_the_digits_of_both_tails) {
  for (size_t needed = 1; needed <= MEMBERS; needed++) {
    formula_node node[MEMBERS + 1];
    for (size_t k = 0; k < MEMBERS; k++)
      node[k] = (formula_node){FORMULA_CONDITION, .latent = k};
    node[MEMBERS] = (formula_node){FORMULA_KTH, .members = MEMBERS, .needed = needed};
    double margin[POINTS], in[POINTS], out[POINTS];
    cr_assert_eq(formula_evaluate(NULL, &(formula){MEMBERS + 1, node, 0}, POINTS, condition, NULL,
                                  (formula_values){margin, in, out}),
                 BRINK_OK);
    for (size_t i = 0; i < POINTS; i++) {
      cr_assert_eq(margin[i], (double)(MEMBERS - needed));
      cr_assert_float_eq(in[i] / enumerated(needed, true, i), 1, 1e-12);
      cr_assert_float_eq(out[i] / enumerated(needed, false, i), 1, 1e-12);
    }
  }
}
