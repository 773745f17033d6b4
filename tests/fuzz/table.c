/* A libFuzzer target for the reader of tables. From the root of the source:
 *
 *   clang -g -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -D_GNU_SOURCE \
 *     -Icore -Icore/include tests/fuzz/table.c $(find core/table -name '*.c') \
 *     core/base/error.c core/base/text.c -lm -o fuzz_table
 *   ./fuzz_table -max_total_time=60 -max_len=400 FOLDER_OF_SAMPLES
 *
 * The samples should name the inputs a and b. */
#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "table/table.h"

static void read_as(const brink_table_request *request, const uint8_t *bytes, size_t length) {
  brink_table table = {0};
  brink_set_message("%s", "");
  brink_status status = brink_table_parse((const char *)bytes, length, request, &table);
  if (status != BRINK_OK && (status != BRINK_INVALID || !*brink_message()))
    abort();
  size_t width = request->inputs + request->outputs;
  for (size_t i = 0; status == BRINK_OK && i < table.rows * width; i++)
    if (i % width < request->inputs ? !isfinite(table.cell[i]) : isinf(table.cell[i]))
      abort();
  brink_table_clear(&table);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
  static const brink_table_column unnamed[] = {{"a", NAN}, {"b", 2}, {NULL, NAN}, {NULL, NAN}};
  static const brink_table_column named[] = {{"a", NAN}, {"b", NAN}, {"g", NAN}};
  read_as(&(brink_table_request){2, 1, unnamed, 0}, bytes, length);
  read_as(&(brink_table_request){2, 2, unnamed, 0}, bytes, length);
  read_as(&(brink_table_request){2, 1, named, .decimal = ','}, bytes, length);
  return 0;
}
