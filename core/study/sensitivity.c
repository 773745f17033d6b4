#include "study/sensitivity.h"

brink_status brink_sensitivity(brink_study *study) {
  (void)study;
  return BRINK_OK;
}
