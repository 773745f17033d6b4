#include "inputs/distributions.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "inputs/compound.h"
#include "inputs/keys.h"

/* The build writes family_list.h, with FAMILY(NAME) for each families/NAME.c. */
#define FAMILY(name) extern const brink_distribution brink_##name##_entries[];
#include "family_list.h"
#undef FAMILY

static const brink_distribution *const files[] = {
#define FAMILY(name) brink_##name##_entries,
#include "family_list.h"
#undef FAMILY
    NULL};

const brink_distribution *brink_distribution_at(size_t index) {
  for (size_t k = 0; files[k]; k++)
    for (const brink_distribution *entry = files[k]; entry->name; entry++)
      if (index-- == 0)
        return entry;
  return NULL;
}

brink_status brink_distribution_find(const char *name, const brink_distribution **entry) {
  size_t count = 0;
  for (; (*entry = brink_distribution_at(count)); count++)
    if (strcmp(name, (*entry)->name) == 0)
      return BRINK_OK;
  const char **names = calloc(count + 1, sizeof *names);
  if (!names)
    return BRINK_OUT_OF_MEMORY();
  for (size_t k = 0; k < count; k++)
    names[k] = brink_distribution_at(k)->name;
  brink_unknown_name("distribution", name, names, count);
  free(names);
  return BRINK_INVALID;
}

brink_status brink_law_read_family(const brink_distribution *entry, const brink_input *input,
                                   brink_law *law) {
  *law = (brink_law){.family = entry->family, .min = -INFINITY, .max = INFINITY};
  BRINK_TRY(entry->read(input, law));
  if (!law->family)
    return BRINK_OK;
  if (!isnormal(law->scale) || !isfinite(law->location))
    return BRINK_FAIL(BRINK_INVALID, "its parameters are too large or too small to compute with");
  return brink_law_truncate(law, brink_key_or(input, "lower", -INFINITY),
                            brink_key_or(input, "upper", INFINITY));
}

brink_status brink_law_read(const brink_input *input, brink_law *law) {
  const brink_distribution *entry = NULL;
  BRINK_TRY(brink_distribution_find(input->family, &entry));
  BRINK_TRY(brink_check_keys(entry, input));
  BRINK_TRY(brink_law_read_family(entry, input, law));
  if (!law->family)
    return BRINK_OK;
  if (law->truncated)
    brink_law_integrate_moments(law);
  BRINK_TRY(brink_law_absent(law, brink_key_or(input, "absent", 0)));
  return brink_law_max_of(law, brink_key_or(input, "max_of", 1));
}
