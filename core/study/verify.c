#include "study/verify.h"

#include "base/error.h"

brink_status brink_verify(brink_study *study) {
  (void)study;
  return BRINK_FAIL(BRINK_INVALID, "verification is not available");
}
