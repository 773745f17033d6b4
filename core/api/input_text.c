#include "api/input_text.h"

#include <stdlib.h>

#include "base/error.h"
#include "registry/value.h"

enum { MAX_PARAMETERS = 8 };

typedef struct words {
  char *name, *family, *key[MAX_PARAMETERS];
  double value[MAX_PARAMETERS];
} words;

static brink_status expect(const char **at, char mark) {
  if (brink_read_mark(at, mark))
    return BRINK_OK;
  return BRINK_FAIL(BRINK_INVALID, "write it like \"q = normal(mean = 10, sd = 0.4)\"");
}

static brink_status read_input(const char *at, words *read, brink_input *input) {
  static const brink_option real = {.type = BRINK_REAL, .range = "[-inf, inf]"};
  size_t count = 0;
  BRINK_TRY(brink_read_word(&at, &read->name));
  BRINK_TRY(expect(&at, '='));
  BRINK_TRY(brink_read_word(&at, &read->family));
  BRINK_TRY(expect(&at, '('));
  do {
    BRINK_TRY(brink_read_word(&at, &read->key[count]));
    BRINK_TRY(expect(&at, '='));
    BRINK_TRY(brink_read_scalar(&at, &real, &read->value[count]));
  } while (++count < MAX_PARAMETERS && brink_read_mark(&at, ','));
  BRINK_TRY(expect(&at, ')'));
  *input = (brink_input){read->name, read->family, count, (const char **)read->key,
                         .values = read->value};
  return expect(&at, '\0');
}

brink_status brink_inputs_from_text(size_t count, const char *const *texts,
                                    const double *correlation, brink_inputs **inputs) {
  if (count == 0 || count > BRINK_MAX_INPUTS || !texts)
    return BRINK_FAIL(BRINK_INVALID, "a question has from 1 to %d inputs", BRINK_MAX_INPUTS);
  words *read = calloc(count, sizeof *read);
  brink_input *input = calloc(count, sizeof *input);
  brink_status status = read && input ? BRINK_OK : BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; status == BRINK_OK && i < count; i++) {
    status = read_input(texts[i] ? texts[i] : "", &read[i], &input[i]);
    if (status != BRINK_OK)
      brink_set_message("input %zu: %s", i + 1, brink_message());
  }
  if (status == BRINK_OK)
    status = brink_inputs_new(count, input, correlation, inputs);
  for (size_t i = 0; read && i < count; i++) {
    free(read[i].name);
    free(read[i].family);
    for (size_t k = 0; k < MAX_PARAMETERS; k++)
      free(read[i].key[k]);
  }
  free(read);
  free(input);
  return status;
}
