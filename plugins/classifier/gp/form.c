#include "classifier/gp/form.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "classifier/gp/gradients/enhanced.h"

static const char *const KERNELS[] = {"matern12", "matern32", "matern52", "gaussian"};
static const char *const TRENDS[] = {"constant", "linear", "quadratic"};
static const char *const WARPS[] = {"none",  "mild",        "strong",      "log",    "labels",
                                    "atanh", "shifted_log", "shifted_log", "plateau"};
static const char *const SYSTEMS[] = {"working", "physical"};

#define COUNT(names) (sizeof(names) / sizeof *(names))
_Static_assert(COUNT(KERNELS) == GP_KERNELS && COUNT(TRENDS) == GP_TRENDS &&
                   COUNT(WARPS) == GP_WARPS && COUNT(SYSTEMS) == SYSTEM_COUNT,
               "every choice needs a name");

brink_form_entry *gp_describe(gp_view view, gp_warp warp) {
  const gp_factor *factor = &view.process->factor;
  const int *choice = view.process->form.choice;
  const gp_enhanced *enhanced = (const gp_enhanced *)view.process->variant;
  size_t count = enhanced ? enhanced->seen.width : factor->dim;
  double lower, upper;
  gp_warp_bounds(&warp, &lower, &upper);
  const brink_form_entry entries[] = {
      {.name = "ranges"}, /* its numbers follow the entries */
      {"kernel", .text = KERNELS[choice[GP_KERNEL]]},
      {"trend", .text = view.process->dynamics ? "narx" : TRENDS[choice[GP_TREND]]},
      {"warp", .text = WARPS[choice[GP_WARP]]},
      {"coordinates", .text = SYSTEMS[choice[GP_SYSTEM]]},
      {"ridges", .number = view.process->rotation ? (double)factor->dim : choice[GP_RIDGES]},
      {"gradients", .number = enhanced ? (double)enhanced->seen.observed : 0},
      {"variance", .number = factor->variance},
      {"noise", .number = sqrt(factor->variance * factor->ratio)},
      {"lower", .number = lower},
      {"upper", .number = upper},
      {0}};
  brink_form_entry *form = malloc(sizeof entries + count * sizeof(double));
  if (!form)
    return NULL;
  memcpy(form, entries, sizeof entries);
  double *ranges = (double *)(form + COUNT(entries));
  for (size_t k = 0; k < count; k++)
    ranges[k] =
        enhanced
            ? exp(enhanced->form.log_range) /
                  cblas_dnrm2(enhanced->seen.dim, enhanced->seen.axis + k * enhanced->seen.dim, 1)
            : view.coordinates->spread[choice[GP_SYSTEM]][k] / factor->inverse_range[k];
  form[0].list = (brink_list){.count = count, .value = ranges};
  return form;
}
