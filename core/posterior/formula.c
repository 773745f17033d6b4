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

static size_t operands(const formula_node *node) {
  formula_operator op = node->op;
  if (op == FORMULA_KTH)
    return node->members;
  return op == FORMULA_CONDITION ? 0 : op == FORMULA_SWITCH ? 3 : 2;
}

static size_t stack_depth(const formula *f) {
  size_t depth = 0, most = 0;
  for (size_t i = 0; i < f->count; i++) {
    depth = depth + 1 - operands(&f->node[i]);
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

/* a becomes the greater of the two, and b the lesser. */
BRINK_VECTORISED static void order(size_t count, double *restrict a, double *restrict b) {
#pragma omp simd
  for (size_t i = 0; i < count; i++) {
    /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): operands come first in postfix */
    double first = a[i], second = b[i];
    a[i] = greatest(first, second);
    b[i] = least(first, second);
  }
}

static void kth_margin(const formula_node *node, const stack *s, size_t at) {
  for (size_t place = 0; place < node->needed; place++)
    for (size_t k = place + 1; k < node->members; k++)
      order(s->count, level(s, at + place).margin, level(s, at + k).margin);
  memmove(level(s, at).margin, level(s, at + node->needed - 1).margin, s->count * sizeof(double));
}

/* The Poisson-binomial law, member by member. exactly[j] is the chance that j hold so far, and its
 * last row that `needed` or more do. Nothing is subtracted, so both tails keep their digits. */
BRINK_VECTORISED static void kth_chances(const formula_node *node, const stack *s, size_t at) {
  enum { BLOCK = 32 };
  double exactly[BRINK_MOST_GROUPED + 1][BLOCK];
  size_t needed = node->needed;
  for (size_t first = 0; first < s->count; first += BLOCK) {
    size_t width = s->count - first < BLOCK ? s->count - first : BLOCK;
    memset(exactly, 0, (needed + 1) * sizeof *exactly);
    for (size_t i = 0; i < width; i++)
      exactly[0][i] = 1;
    for (size_t k = 0; k < node->members; k++) {
      const double *in = level(s, at + k).in + first, *out = level(s, at + k).out + first;
      for (size_t j = k + 1 < needed ? k + 1 : needed; j > 0; j--)
#pragma omp simd
        for (size_t i = 0; i < width; i++) {
          exactly[j][i] += exactly[j - 1][i] * in[i];
          exactly[j - 1][i] *= out[i];
        }
    }
    for (size_t j = 1; j < needed; j++)
      for (size_t i = 0; i < width; i++)
        exactly[0][i] += exactly[j][i];
    memcpy(level(s, at).in + first, exactly[needed], width * sizeof(double));
    memcpy(level(s, at).out + first, exactly[0], width * sizeof(double));
  }
}

static void kth(const formula_node *node, const stack *s, size_t at) {
  if (s->bottom.margin)
    kth_margin(node, s, at);
  if (s->bottom.in)
    kth_chances(node, s, at);
}

static void apply(const formula *f, const formula_node *node, const stack *s, size_t at) {
  formula_operator op = node->op;
  formula_values a = level(s, at), b = level(s, at + 1);
  if (op == FORMULA_KTH)
    kth(node, s, at);
  else if (op == FORMULA_SWITCH)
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
    top -= operands(&f->node[i]);
    if (f->node[i].op == FORMULA_CONDITION)
      status = condition(context, f->node[i].latent, level(&s, top));
    else
      apply(f, &f->node[i], &s, top);
  }
  free(s.memory);
  return status;
}

brink_event event_part(const brink_event *event, size_t first, size_t end) {
  brink_event part = *event;
  size_t joined = 0;
  part.groups = 0;
  for (size_t i = 0; i < event->groups; i++) {
    const brink_event_group *group = &event->group[i];
    if (group->end <= first)
      continue;
    if (group->end > end || group->members > group->end - first - joined)
      break;
    joined += group->members - 1;
    part.group = group - part.groups++;
  }
  return part;
}

static size_t join_operands(formula_joiner *j, size_t members, size_t needed, formula_node *next) {
  j->waiting -= members - 1;
  if (needed > 1 && needed < members) {
    *next = (formula_node){FORMULA_KTH, .members = members, .needed = needed};
    return 1;
  }
  for (size_t k = 1; k < members; k++)
    *next++ = (formula_node){.op = needed == 1 ? FORMULA_ANY : FORMULA_ALL};
  return members - 1;
}

size_t formula_join_rest(formula_joiner *j, formula_node *next) {
  return j->waiting > 1 ? join_operands(j, j->waiting, j->event->any ? 1 : j->waiting, next) : 0;
}

/* Without groups each is joined at once, so that a field of outputs needs no deep stack. */
size_t formula_join_output(formula_joiner *j, size_t output, formula_node *next) {
  size_t groups = brink_event_groups(j->event), written = 0;
  j->waiting++;
  for (; j->group < groups && j->event->group[j->group].end == output + 1; j->group++) {
    const brink_event_group *group = &j->event->group[j->group];
    written += join_operands(j, group->members, group->needed, next + written);
  }
  return groups ? written : formula_join_rest(j, next);
}
