#include "inputs/keys.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"

static const char *const key_names[KEYS] = {"mean",  "sd",    "cov",  "mu",    "sigma", "location",
                                            "scale", "shape", "rate", "alpha", "beta",  "df",
                                            "min",   "mode",  "max",  "value", "lower", "upper"};

static const unsigned positive_keys =
    PAIR(SD, COV) | PAIR(SIGMA, SCALE) | PAIR(SHAPE, RATE) | PAIR(ALPHA, BETA) | KEY(DF);

static brink_status find_key(const unsigned *forms, unsigned optional, const char *name,
                             key *found) {
  unsigned known = optional;
  for (const unsigned *form = forms; *form; form++)
    known |= *form | (*form & KEY(SD) ? KEY(COV) : 0);
  const char *names[KEYS];
  size_t count = 0;
  for (*found = 0; *found < KEYS; ++*found) {
    if (!(known & KEY(*found)))
      continue;
    if (strcmp(name, key_names[*found]) == 0)
      return BRINK_OK;
    names[count++] = key_names[*found];
  }
  brink_unknown_name("parameter", name, names, count);
  return BRINK_INVALID;
}

static brink_status check_value(key key, double value) {
  if (isnan(value) || (isinf(value) && !(CUTS & KEY(key))))
    return BRINK_FAIL(BRINK_INVALID, "%s must be a finite number, not %g", key_names[key], value);
  if (positive_keys & KEY(key) && value <= 0)
    return BRINK_FAIL(BRINK_INVALID, "%s must be positive, not %g%s", key_names[key], value,
                      value == 0 && PAIR(SD, COV) & KEY(key) ? " (use a constant input)" : "");
  return BRINK_OK;
}

static void add_keys(brink_text *text, unsigned keys) {
  const char *separator = "";
  brink_text_add(text, "{");
  for (key k = 0; k < KEYS; k++)
    if (keys & KEY(k)) {
      brink_text_add(text, "%s%s", separator, key_names[k]);
      separator = ", ";
    }
  brink_text_add(text, "}");
}

static brink_status check_form(const char *family, const unsigned *forms, unsigned optional,
                               unsigned given) {
  unsigned fixing = given & ~optional;
  if ((fixing & PAIR(SD, COV)) == KEY(COV))
    fixing ^= PAIR(SD, COV);
  for (const unsigned *form = forms; *form; form++)
    if (*form == fixing)
      return BRINK_OK;
  brink_text text = {0};
  for (const unsigned *form = forms; *form; form++) {
    brink_text_add(&text, "%s", form == forms ? "" : " or ");
    add_keys(&text, *form);
  }
  brink_text_add(&text, ", but was given ");
  add_keys(&text, given);
  brink_set_message("%s needs %s", family, text.failed ? "other parameters" : text.chars);
  free(text.chars);
  return BRINK_INVALID;
}

brink_status brink_read_keys(const unsigned *forms, unsigned optional, const brink_input *input,
                             double *v) {
  unsigned given = 0;
  for (key k = 0; k < KEYS; k++)
    v[k] = NAN;
  for (size_t i = 0; i < input->count; i++) {
    key k;
    BRINK_TRY(find_key(forms, optional, input->keys[i], &k));
    BRINK_TRY(check_value(k, input->values[i]));
    if (given & KEY(k))
      return BRINK_FAIL(BRINK_INVALID, "%s is given twice", key_names[k]);
    given |= KEY(k);
    v[k] = input->values[i];
  }
  BRINK_TRY(check_form(input->family, forms, optional, given));
  if (given & KEY(COV) && v[MEAN] == 0)
    return BRINK_FAIL(BRINK_INVALID, "cov means nothing when the mean is 0: give sd");
  if (given & KEY(COV))
    v[SD] = v[COV] * fabs(v[MEAN]);
  return BRINK_OK;
}
