#include "inputs/keys.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"

static const char *const cuts[BRINK_KEY_ROOM] = {"lower", "upper"};
static const char *const compounds[BRINK_KEY_ROOM] = {"absent", "max_of"};
static const char *const spreads[BRINK_KEY_ROOM] = {"sd", "cov"};

static size_t length(const char *const *keys) {
  size_t count = 0;
  while (keys[count])
    count++;
  return count;
}

static bool among(const char *key, const char *const *keys, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (strcmp(key, keys[i]) == 0)
      return true;
  return false;
}

static bool listed(const char *key, const char *const *keys) {
  while (*keys && strcmp(key, *keys) != 0)
    keys++;
  return *keys != NULL;
}

double brink_key(const brink_input *input, const char *key) {
  for (size_t i = 0; i < input->count; i++)
    if (strcmp(key, input->keys[i]) == 0)
      return input->values[i];
  return strcmp(key, "sd") == 0 ? brink_key(input, "cov") * fabs(brink_key(input, "mean")) : NAN;
}

double brink_key_or(const brink_input *input, const char *key, double otherwise) {
  double value = brink_key(input, key);
  return isnan(value) ? otherwise : value;
}

/* Appends the keys that `known` lacks, and gives its new length. */
static size_t add_known(const char **known, size_t count, const char *const *keys) {
  for (; *keys; keys++)
    if (!among(*keys, known, count))
      known[count++] = *keys;
  return count;
}

brink_status brink_check_known(const brink_distribution *entry, const char *key) {
  const char *known[(BRINK_FORM_ROOM + 4) * BRINK_KEY_ROOM]; /* the forms, and four lists more */
  size_t count = 0;
  for (size_t f = 0; entry->forms[f][0]; f++)
    count = add_known(known, count, entry->forms[f]);
  if (among("sd", known, count))
    count = add_known(known, count, spreads);
  count = add_known(known, count, entry->optional);
  if (!entry->never_truncated)
    count = add_known(known, count, cuts);
  if (entry->family && strcmp(entry->name, "range") != 0)
    count = add_known(known, count, compounds);
  return among(key, known, count) ? BRINK_OK : brink_unknown_name("parameter", key, known, count);
}

brink_status brink_check_value(const brink_distribution *entry, const char *key, double value) {
  if (isnan(value) || (isinf(value) && !listed(key, cuts)))
    return BRINK_FAIL(BRINK_INVALID, "%s must be a finite number, not %g", key, value);
  if (value <= 0 && (listed(key, spreads) || listed(key, entry->positive)))
    return BRINK_FAIL(BRINK_INVALID, "%s must be positive, not %g%s", key, value,
                      value == 0 && listed(key, spreads) ? " (use a constant input)" : "");
  return BRINK_OK;
}

static bool has_form(const brink_distribution *entry, const brink_input *input,
                     const char *const *form) {
  size_t fixing = 0;
  for (size_t i = 0; i < input->count; i++)
    fixing += !listed(input->keys[i], entry->optional) && !listed(input->keys[i], cuts) &&
              !listed(input->keys[i], compounds);
  for (size_t k = 0; form[k]; k++)
    if (isnan(brink_key(input, form[k])))
      return false;
  return fixing == length(form);
}

static void add_keys(brink_text *text, const char *const *keys, size_t count) {
  brink_text_add(text, "{");
  for (size_t i = 0; i < count; i++)
    brink_text_add(text, "%s%s", i ? ", " : "", keys[i]);
  brink_text_add(text, "}");
}

brink_status brink_check_form(const brink_distribution *entry, const brink_input *input) {
  for (size_t f = 0; entry->forms[f][0]; f++)
    if (has_form(entry, input, entry->forms[f]))
      return BRINK_OK;
  brink_text text = {0};
  for (size_t f = 0; entry->forms[f][0]; f++) {
    brink_text_add(&text, "%s", f ? " or " : "");
    add_keys(&text, entry->forms[f], length(entry->forms[f]));
  }
  brink_text_add(&text, ", but was given ");
  add_keys(&text, input->keys, input->count);
  brink_set_message("%s needs %s", entry->name, text.failed ? "other parameters" : text.chars);
  free(text.chars);
  return BRINK_INVALID;
}

brink_status brink_check_keys(const brink_distribution *entry, const brink_input *input) {
  for (size_t i = 0; i < input->count; i++) {
    BRINK_TRY(brink_check_known(entry, input->keys[i]));
    BRINK_TRY(brink_check_value(entry, input->keys[i], input->values[i]));
    if (among(input->keys[i], input->keys, i))
      return BRINK_FAIL(BRINK_INVALID, "%s is given twice", input->keys[i]);
  }
  BRINK_TRY(brink_check_form(entry, input));
  if (!isnan(brink_key(input, "cov")) && brink_key(input, "mean") == 0)
    return BRINK_FAIL(BRINK_INVALID, "cov means nothing when the mean is 0: give sd");
  return BRINK_OK;
}
