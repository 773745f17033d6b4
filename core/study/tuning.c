#include "study/tuning.h"

brink_status brink_tune(brink_context *context, const brink_spec *spec, const brink_data *data,
                        brink_spec **best) {
  (void)data;
  BRINK_WARN(context, "tuning is not available");
  return brink_spec_copy(spec, best);
}
