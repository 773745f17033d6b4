#include <criterion/criterion.h>
#include <stdatomic.h>

#include "base/error.h"
#include "base/threads.h"

enum { TASKS = 500 };

static brink_status count(void *context, size_t index) {
  ((atomic_int *)context)[index]++;
  return BRINK_OK;
}

static brink_status count_all(void *context, size_t index) {
  (void)index;
  return brink_parallel(TASKS, count, context);
}

Test(threads, nested_loops_run_each_task_once) {
  static atomic_int runs[TASKS];
  brink_set_threads(4);
  cr_assert(brink_parallel(7, count_all, runs) == BRINK_OK);
  for (size_t i = 0; i < TASKS; i++)
    cr_assert(runs[i] == 7);
}

static brink_status fail_late(void *context, size_t index) {
  (void)context;
  return index >= 123 ? BRINK_FAIL(BRINK_FAILED, "task %zu", index) : BRINK_OK;
}

Test(threads, the_lowest_failure_is_the_one_reported) {
  brink_set_threads(4);
  for (int round = 0; round < 200; round++) {
    brink_set_message("nothing");
    cr_assert(brink_parallel(TASKS, fail_late, NULL) == BRINK_FAILED);
    cr_assert_str_eq(brink_message(), "task 123");
  }
}
