#include "posterior/formula.h"

#include <stdlib.h>
#include <string.h>

#include <brink/numeric/simd.h>

static inline double least(double a, double b) {
  return a < b ? a : b;
}

static inline double greatest(double a, double b) {
  return a > b ? a : b;
}

/* a becomes (a and b), or with `any` (a or b). */
BRINK_VECTORISED static void join(size_t count, bool any, formula_values a, formula_values b) {
  if (a.margin) {
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      a.margin[i] = any ? greatest(a.margin[i], b.margin[i]) : least(a.margin[i], b.margin[i]);
  }
  if (!a.in)
    return;
  double *both = any ? a.out : a.in, *rest = any ? a.in : a.out;
  const double *kept = any ? b.out : b.in, *lost = any ? b.in : b.out;
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    rest[i] += both[i] * lost[i];
    both[i] *= kept[i];
  }
}

/* Where both sides agree the gate does not matter, hence the margin's last term. */
static void choose(size_t count, formula_values a, formula_values b, formula_values gate) {
  for (size_t i = 0; a.margin && i < count; i++)
    a.margin[i] =
        greatest(greatest(least(gate.margin[i], b.margin[i]), least(-gate.margin[i], a.margin[i])),
                 least(a.margin[i], b.margin[i]));
  for (size_t i = 0; a.in && i < count; i++) {
    a.in[i] = gate.in[i] * b.in[i] + gate.out[i] * a.in[i];
    a.out[i] = gate.in[i] * b.out[i] + gate.out[i] * a.out[i];
  }
}

static formula_values negated(size_t count, formula_values a) {
  for (size_t i = 0; a.margin && i < count; i++)
    a.margin[i] = -a.margin[i];
  return (formula_values){a.margin, a.out, a.in};
}

static size_t operands(formula_operator op) {
  return op == FORMULA_CONDITION ? 0 : op == FORMULA_SWITCH ? 3 : 2;
}

static size_t stack_depth(const formula *f) {
  size_t depth = 0, most = 0;
  for (size_t i = 0; i < f->count; i++) {
    depth = depth + 1 - operands(f->node[i].op);
    most = depth > most ? depth : most;
  }
  return most;
}

typedef struct stack {
  formula_values bottom;
  size_t count;
  double *memory;
} stack;

static formula_values level(const stack *s, size_t index) {
  if (index == 0)
    return s->bottom;
  double *row = s->memory + (index - 1) * s->count * (s->bottom.in ? 3 : 1);
  return (formula_values){s->bottom.margin ? row : NULL, s->bottom.in ? row + s->count : NULL,
                          s->bottom.in ? row + 2 * s->count : NULL};
}

static void apply(const formula *f, formula_operator op, const stack *s, size_t at) {
  formula_values a = level(s, at), b = level(s, at + 1);
  if (op == FORMULA_SWITCH)
    choose(s->count, a, b, level(s, at + 2));
  else if (op != FORMULA_NO_VALUE)
    join(s->count, op == FORMULA_ANY, a, b);
  else if (f->no_value)
    join(s->count, f->no_value > 0, a, f->no_value > 0 ? b : negated(s->count, b));
}

brink_status formula_evaluate(const brink_host *host, const formula *f, size_t count,
                              formula_condition *condition, void *context, formula_values result) {
  size_t numbers = (stack_depth(f) - 1) * count * (result.in ? 3 : 1);
  stack s = {result, count, malloc((numbers + 1) * sizeof(double))};
  brink_status status = s.memory ? BRINK_OK : brink_no_memory(host);
  for (size_t i = 0, top = 0; status == BRINK_OK && i < f->count; i++, top++) {
    top -= operands(f->node[i].op);
    if (f->node[i].op == FORMULA_CONDITION)
      status = condition(context, f->node[i].latent, level(&s, top));
    else
      apply(f, f->node[i].op, &s, top);
  }
  free(s.memory);
  return status;
}
