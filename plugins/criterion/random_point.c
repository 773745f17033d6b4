/* The baseline of inversion that ignores the model. */
#include "criterion/common/qsi/population.h"

/* question_ask fills the batch with draws of the inputs. */
static brink_status answer(question *q, const void *options, double *x, brink_advice *advice) {
  (void)x;
  return population_survey(q, (size_t)((const common_state *)options)->designs, advice);
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return question_ask(self, step, x, advice, answer);
}

static const brink_option options[] = {SURVEY_OPTION, SCENARIOS_OPTION, {0}};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "criterion",
    .name = "random_point",
    .summary = "Inversion baseline: a uniform design with a draw of the random inputs",
    .options = options,
    .flags = BRINK_INVERSION | BRINK_READS_GROUPS,
    .needs = BRINK_POSTERIOR,
    .state_size = sizeof(common_state),
    .methods = &(const brink_criterion){sizeof(brink_criterion), choose}};
