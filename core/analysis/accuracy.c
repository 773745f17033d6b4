/* How often a surrogate agrees with Q. */
#include <math.h>
#include <stdlib.h>

#include <brink/numeric/sobol.h>

#include "analysis/accuracy.h"
#include "base/error.h"

enum { BATCH = 4096 };

static brink_status compare(const brink_study *study, brink_study *judge, const brink_sobol *sobol,
                            size_t count, double *work, double *share) {
  const brink_host *host = &judge->context.host;
  double *score = work;
  double *margin = score + BATCH;
  double *x = margin + BATCH;
  size_t judged = 0;
  size_t agreed = 0;
  for (size_t done = 0; done < count; done += BATCH) {
    size_t batch = count - done < BATCH ? count - done : BATCH;
    BRINK_TRY(host->progress(host, "test points", (double)done, (double)count));
    brink_sobol_points(sobol, done, batch, x);
    host->space->from_unit(host->space, batch, x, x);
    BRINK_TRY(brink_study_score(study, batch, x, score));
    BRINK_TRY(brink_evaluate(judge->evaluator, batch, x, margin, NULL, false));
    for (size_t i = 0; i < batch; i++) {
      judged += !isnan(margin[i]);
      agreed += !isnan(margin[i]) && (margin[i] >= 0) == (score[i] >= 0);
    }
  }
  if (judged == 0)
    return BRINK_FAIL(BRINK_FAILED, "Q gave no value at any of the %zu test points", count);
  *share = (double)agreed / (double)judged;
  return BRINK_OK;
}

brink_status brink_accuracy(const brink_study *study, brink_study *judge, size_t count,
                            double *share) {
  const brink_host *host = &judge->context.host;
  brink_rng rng = host->stream(host, "test points", 0);
  brink_sobol *sobol = brink_sobol_new(host->space->dim, &rng);
  double *work = malloc(BATCH * (host->space->dim + 2) * sizeof *work);
  brink_status status =
      sobol && work ? compare(study, judge, sobol, count, work, share) : BRINK_OUT_OF_MEMORY();
  free(work);
  free(sobol);
  return status;
}
