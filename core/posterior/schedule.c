#include "posterior/schedule.h"

#include <math.h>

/* Two probes, a filling run, and a run inside the event. */
enum { CHECKS = 4 };
/* Checks come along the way too, for the sake of studies that the budget ends. */
enum { RUNS_BETWEEN_CHECKS = 6 };
/* Where its runs keep falling in the event the search would never end, so it is given up after
 * this many, unless the estimate has meanwhile changed by the factor. */
enum { MOST_SEARCHING = 36 };
static const double NEW_SEARCH_FACTOR = 3;
/* Two estimates that differ by sampling alone stay within this many sds of one of them. */
static const double NOISE_ALLOWED = 3.5;
/* The search is not put off beyond this share of the budget. */
static const double LATEST_SEARCH = 0.5;

/* A surprise is clearest, and the size of mode that matters is known, once P is roughly known. */
size_t schedule_search(const schedule *s, const situation *now) {
  bool late = (double)now->runs >= LATEST_SEARCH * (double)(now->runs + now->remaining);
  if (s->audits == 0 || (s->searching >= MOST_SEARCHING && !now->one_class) ||
      !(now->narrow || now->one_class || late || now->width <= now->p))
    return 0;
  return now->narrow && !now->one_class ? now->wanted : (now->wanted + !s->searched_last) / 2;
}

/* The search's runs lie far from all others, so they may stand for the filling check. */
static bool spares_filling(const schedule *s) {
  return isnan(s->audits) && s->passed_search;
}

size_t schedule_checks_left(const schedule *s) {
  size_t needed = isnan(s->audits) ? CHECKS : (size_t)s->audits,
         passed = s->passed + spares_filling(s);
  return needed > passed ? needed - passed : 0;
}

void schedule_restart_checks(schedule *s) {
  s->passed = s->passed_search = 0;
}

/* The kinds take turns: a probe, a filling run, a probe, and a run inside the event. Filling runs
 * are left out where the search stands for them. */
static plan plan_checks(schedule *s, size_t count) {
  plan next = {.probing = true};
  for (size_t i = 0; i < count; i++, s->checks++) {
    s->checks += s->checks % 4 == 1 && spares_filling(s) ? 2 : 0;
    next.by_rule += s->checks % 2 == 0;
    next.inward |= s->checks % 4 == 3;
  }
  return next;
}

static plan plan_learning(schedule *s, const situation *now, size_t count) {
  s->learning += count;
  if (now->one_class) {
    size_t filling = (count + (s->learning % 3 == 0)) / 2;
    return (plan){.by_rule = count - filling, .inward = filling > 0};
  }
  s->plain += count;
  if (s->plain < RUNS_BETWEEN_CHECKS || !count)
    return (plan){.by_rule = count};
  s->plain = 0;
  plan next = plan_checks(s, 1);
  next.probing = next.by_rule > 0;
  next.by_rule += count - 1;
  return next;
}

plan schedule_next(schedule *s, const situation *now, size_t searching, bool searched) {
  bool settled = now->narrow && !now->one_class;
  if (s->audits == 0)
    return (plan){.converged = settled, .by_rule = now->wanted};
  if (!(s->passed || s->passed_search) ||
      fabs(now->p - s->p) > hypot(now->tolerance / 2, NOISE_ALLOWED * now->noise) * now->p) {
    schedule_restart_checks(s);
    s->p = now->p;
  }
  s->searched_last = searching > 0;
  searched |= s->searching >= MOST_SEARCHING;
  s->searching += searching;
  if (!(fabs(log(now->p / s->searched_at)) < log(NEW_SEARCH_FACTOR))) {
    s->searching = searching;
    s->searched_at = now->p;
  }
  if (settled && searched && !schedule_checks_left(s))
    return (plan){.converged = true};
  size_t count = now->wanted - searching;
  s->passed += settled ? count : 0;
  s->passed_search += settled ? searching : 0;
  return settled ? plan_checks(s, count) : plan_learning(s, now, count);
}
