/* Short forms of values and calls, for the tests of brink/call.h. */
#ifndef BRINK_TESTS_DOOR_VALUES_H
#define BRINK_TESTS_DOOR_VALUES_H

#include <stdio.h>
#include <stdlib.h>

#include <brink/call.h>

#define COUNT(...) (sizeof((brink_any[]){__VA_ARGS__}) / sizeof(brink_any))
#define NUMBER(name, x) ((brink_any){BRINK_ANY_NUMBER, .key = (name), .number = (x)})
#define TEXT(name, x) ((brink_any){BRINK_ANY_TEXT, .key = (name), .text = (x)})
#define FLAG(name) ((brink_any){BRINK_ANY_BOOLEAN, .key = (name), .integer = 1})
#define FUNCTION(name, x) ((brink_any){BRINK_ANY_CALLBACK, .key = (name), .callback = (x)})
#define TABLE(name, ...)                                                                           \
  ((brink_any){BRINK_ANY_TABLE, .key = (name), .count = COUNT(__VA_ARGS__),                        \
               .items = (brink_any[]){__VA_ARGS__}})
#define CALL(name, ...) first_result(name, COUNT(__VA_ARGS__), (brink_any[]){__VA_ARGS__})

static brink_engine *engine;
static const brink_any *latest;

/* What it points to lasts until the next call. */
static inline brink_any first_result(const char *name, size_t count, const brink_any *arguments) {
  brink_results_free(latest);
  if (brink_call(engine, name, count, arguments, &latest) != BRINK_OK) {
    printf("%s: %s\n", name, latest ? latest->text : "out of memory");
    exit(1);
  }
  return latest->items[0];
}

static inline brink_any keyed(const char *key, brink_any value) {
  value.key = key;
  return value;
}

static inline brink_any standard(const char *family, const char *name) {
  return CALL(family, TABLE(NULL, TEXT(NULL, name), NUMBER("mean", 0), NUMBER("sd", 1)));
}

#endif
