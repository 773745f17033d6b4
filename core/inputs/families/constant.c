/* An input that does not vary. */
#include "inputs/families/common.h"

static brink_status read_constant(const brink_input *input, brink_law *law) {
  law->mean = brink_key(input, "value");
  return BRINK_OK;
}

const brink_distribution brink_constant_entries[] = {
    {.name = "constant",
     .read = read_constant,
     .forms = {{"value"}},
     .never_truncated = true,
     .note = "reaches the model, and adds no dimension"},
    {0}};
