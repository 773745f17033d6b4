#include "common/posterior/schedule.h"

#include <math.h>

enum { PROBES = 3, RUNS_BETWEEN_CHECKS = 5, AUDITS_PER_INWARD = 4 };

/* A Q that took many runs to learn is the likelier to hide something. */
static size_t audits_needed(const schedule *s, size_t dim) {
  if (!isnan(s->audits))
    return (size_t)s->audits;
  double added = (double)s->learned - 2 * (double)dim - 2;
  return (size_t)fmax(fmin(6 + (double)dim, 10), fmin(added / 2.5, 24));
}

/* Ends a streak if the estimate has moved by more than `fraction` and its noise explain. */
static void review(streak *s, const situation *now, double fraction) {
  if (!s->runs || fabs(now->p - s->p) > hypot(fraction, 2.5 * now->noise) * now->p)
    *s = (streak){0, now->p};
}

static plan plan_checks(const schedule *s, const situation *now) {
  size_t needed = audits_needed(s, now->dim), done = s->audited.runs;
  size_t audits = done < needed ? needed - done : 0;
  if (audits > now->wanted || (now->one_class && now->runs % 2))
    audits = now->wanted;
  return (plan){.by_rule = now->wanted - audits, .probing = true};
}

/* Checks come along the way too, for the sake of studies that the budget ends. */
static plan plan_learning(schedule *s, const situation *now) {
  size_t wanted = now->wanted;
  if (now->one_class)
    return (plan){.by_rule = (wanted + (now->runs % 3 != 0)) / 2};
  if (s->plain < RUNS_BETWEEN_CHECKS) {
    s->plain += wanted;
    return (plan){.by_rule = wanted};
  }
  s->plain = 0;
  s->probe_next = !s->probe_next;
  if (s->probe_next)
    return (plan){.by_rule = wanted - 1 - wanted / 8};
  return (plan){.by_rule = wanted, .probing = true};
}

plan schedule_next(schedule *s, const situation *now) {
  bool settled = now->narrow && !now->one_class;
  if (s->audits == 0)
    return (plan){.converged = settled, .by_rule = now->wanted};
  if (!now->narrow)
    s->learned = now->runs;
  review(&s->audited, now, 1.5 * now->tolerance);
  review(&s->probed, now, now->tolerance / 2);
  bool checked = s->probed.runs >= PROBES && s->audited.runs >= audits_needed(s, now->dim);
  if ((settled && checked) || !now->wanted)
    return (plan){.converged = settled && checked};
  plan next = now->narrow ? plan_checks(s, now) : plan_learning(s, now);
  size_t before = s->audited.runs;
  s->audited.runs += now->wanted - next.by_rule;
  s->probed.runs = now->narrow ? s->probed.runs + next.by_rule : 0;
  next.inward = (before + 2) / AUDITS_PER_INWARD != (s->audited.runs + 2) / AUDITS_PER_INWARD;
  return next;
}
