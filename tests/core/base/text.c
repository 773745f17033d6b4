#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/random.h>

#include "base/error.h"
#include "base/text.h"

Test(text, numbers_read_back_exactly) {
  brink_rng rng = {{1, 2, 3, 4}};
  for (int i = 0; i < 2000; i++) {
    uint64_t bits = brink_random_bits(&rng) & ~((uint64_t)1 << 52); /* never the exponent of NaN */
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    brink_text text = {0};
    brink_text_number(&text, value);
    cr_assert(strtod(text.chars, NULL) == value, "%s", text.chars);
    free(text.chars);
  }
}

Test(text, a_misspelt_name_gets_the_nearest_and_a_strange_one_the_list) {
  const char *names[] = {"seed", "budget", "method"};
  brink_unknown_name("option", "bugdet", names, 3);
  cr_assert_str_eq(brink_message(), "unknown option 'bugdet'; did you mean 'budget'?");
  brink_unknown_name("option", "x", names, 3);
  cr_assert_str_eq(brink_message(), "unknown option 'x'; choose from budget, method, seed");
}
