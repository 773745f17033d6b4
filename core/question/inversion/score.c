/* The true set and the estimated one, on the same designs and scenarios. */
#include <math.h>
#include <stdlib.h>

#include <brink/model.h>
#include <brink/numeric/sobol.h>

#include "base/error.h"
#include "question/inversion/assess.h"
#include "registry/part.h"
#include "study/coarse.h"

/* By the source; or if it has no moments, by its part as a classifier of the data. */
static brink_status label(const brink_source *source, const brink_data *data,
                          const brink_rule *rule, size_t count, char *inside) {
  size_t dim = source->part->host->space->design;
  brink_rule plain = *rule;
  plain.plain = true;
  brink_sobol *sobol = brink_sobol_new(dim, NULL);
  double *excess = malloc(count * (dim + 1) * sizeof *excess);
  brink_status status = sobol && excess ? BRINK_OK : BRINK_OUT_OF_MEMORY();
  if (status == BRINK_OK) {
    brink_sobol_points(sobol, 1, count, excess + count);
    status =
        source->moments
            ? brink_source_assess(source, &plain, count, excess + count, excess, NULL)
            : brink_fit_assess(source->part, data, &plain, count, excess + count, excess, NULL);
  }
  for (size_t i = 0; status == BRINK_OK && i < count; i++)
    inside[i] = excess[i] < 0 ? '1' : '0';
  free(sobol);
  free(excess);
  return status;
}

/* `variance` first serves as room for the values, which the model gives point by point. */
static brink_status model_moments(const brink_source *source, size_t count, const double *x,
                                  double *mean, double *variance) {
  const brink_model *model = source->part->plugin->methods;
  size_t inputs = brink_inputs_count(source->inputs);
  size_t outputs = source->event->outputs;
  double *physical = malloc(count * inputs * sizeof *physical);
  if (!physical)
    return BRINK_OUT_OF_MEMORY();
  brink_inputs_to_physical(source->inputs, count, x, physical);
  brink_status status = model->evaluate(source->part, count, inputs, physical, variance, NULL);
  free(physical);
  BRINK_TRY(status);
  for (size_t i = 0; i < count * outputs; i++) {
    if (!isfinite(variance[i]))
      return BRINK_FAIL(BRINK_FAILED, "the true set is unknown, since Q gives no value at some of "
                                      "the scoring points");
    mean[i % outputs * count + i / outputs] = variance[i];
    variance[i] = 0;
  }
  return BRINK_OK;
}

brink_status brink_inversion_truth(const brink_registry *registry, const brink_problem *problem,
                                   const brink_rule *rule, size_t count, char *inside) {
  if (!problem->model)
    return BRINK_FAIL(BRINK_INVALID,
                      "the true set takes up to %zu runs of Q, so it needs a Lua or native model",
                      count * rule->scenarios);
  if (problem->reduction)
    return BRINK_FAIL(BRINK_INVALID, "the true set needs an event about the model's own outputs, "
                                     "with no limit_state or brink.outside");
  brink_context context;
  brink_context_init(&context, registry, brink_inputs_space(problem->inputs), 0);
  context.serial = brink_spec_flags(problem->model) & BRINK_SERIAL;
  brink_part *model = NULL;
  brink_status status = brink_context_make(&context, problem->model, &model);
  if (status == BRINK_OK)
    status = brink_check_shape(problem, brink_part_shape(model));
  if (status == BRINK_OK)
    status = label(&(brink_source){model, &problem->event, problem->inputs, model_moments}, NULL,
                   rule, count, inside);
  brink_part_free(model);
  brink_context_clear(&context);
  return status;
}

brink_status brink_inversion_labels(const brink_study *study, const brink_rule *rule, size_t runs,
                                    size_t count, char *inside) {
  brink_data data = *brink_evaluator_data(study->evaluator);
  brink_context context;
  brink_context_init(&context, study->context.registry, study->context.host.space,
                     study->context.seed);
  brink_part *earlier = NULL;
  brink_status status = BRINK_OK;
  if (runs < data.count) {
    data.count = runs;
    status = brink_context_make(&context, brink_part_spec(brink_study_plain_classifier(study)),
                                &earlier);
    if (status == BRINK_OK)
      status = brink_fit(earlier, &data);
  }
  if (status == BRINK_OK)
    status = label(&(brink_source){.part = earlier ? earlier : study->classifier}, &data, rule,
                   count, inside);
  brink_part_free(earlier);
  brink_context_clear(&context);
  return status;
}
