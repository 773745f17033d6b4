#include "registry/context.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <brink/merit.h>

#include "base/error.h"
#include "base/guest.h"
#include "base/interrupt.h"
#include "base/progress.h"
#include "base/threads.h"
#include "registry/descriptor.h"
#include "registry/part.h"

/* Guards every context's warnings and details: they are written too rarely to need one each. */
static pthread_mutex_t notes_lock = PTHREAD_MUTEX_INITIALIZER;

brink_context *brink_context_of(const brink_host *host) {
  brink_context *context = (brink_context *)host;
  return context->outer ? context->outer : context;
}

static brink_status fail(const brink_host *host, brink_status status, const char *format, ...) {
  (void)host;
  va_list arguments;
  va_start(arguments, format);
  brink_set_message_list(format, arguments);
  va_end(arguments);
  return status;
}

/* Gives whether to show it now. */
static bool add_warning(brink_context *context, const char *text, bool at_once) {
  for (size_t i = 0; i < context->warning_count; i++)
    if (strcmp(context->warnings[i], text) == 0)
      return false;
  if (!context->warnings)
    context->warnings = malloc(BRINK_MAX_WARNINGS * sizeof *context->warnings);
  char *copy =
      context->warnings && context->warning_count < BRINK_MAX_WARNINGS ? strdup(text) : NULL;
  if (copy)
    context->warnings[context->warning_count++] = copy;
  if (!copy || !at_once || context->quiet)
    return false;
  context->shown[context->warning_count - 1] = true;
  return true;
}

static void log_text(const brink_host *host, int level, const char *format, ...) {
  bool warning = level >= BRINK_LOG_WARNING;
  if (brink_context_of(host)->muted || (!warning && !getenv("BRINK_DEBUG")))
    return;
  char text[BRINK_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (!warning) {
    brink_tell("debug", text);
    return;
  }
  pthread_mutex_lock(&notes_lock);
  bool show = add_warning(brink_context_of(host), text, level == BRINK_LOG_NOTICE);
  pthread_mutex_unlock(&notes_lock);
  if (show) {
    brink_progress_clear();
    brink_tell("note", text);
  }
}

static brink_detail *find_or_add_detail(brink_context *context, const char *name) {
  for (size_t i = 0; i < context->detail_count; i++)
    if (strcmp(context->details[i].name, name) == 0)
      return &context->details[i];
  brink_detail *grown = realloc(context->details, (context->detail_count + 1) * sizeof *grown);
  if (!grown)
    return NULL;
  context->details = grown;
  grown[context->detail_count].name = strdup(name);
  return grown[context->detail_count].name ? &grown[context->detail_count++] : NULL;
}

static void set_detail(const brink_host *host, const char *name, double value) {
  if (brink_context_of(host)->muted)
    return;
  pthread_mutex_lock(&notes_lock);
  brink_detail *detail = find_or_add_detail(brink_context_of(host), name);
  if (detail)
    detail->value = value;
  pthread_mutex_unlock(&notes_lock);
}

static brink_status progress(const brink_host *host, const char *what, double done, double total) {
  (void)host;
  brink_progress_show(what, done, total);
  return brink_interrupt_check();
}

/* One step of SplitMix64 (Steele, Lea and Flood). */
static uint64_t mix(uint64_t word) {
  word += 0x9e3779b97f4a7c15U;
  word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9U;
  word = (word ^ word >> 27) * 0x94d049bb133111ebU;
  return word ^ word >> 31;
}

/* Saved surrogates and journals rest on these numbers, so they must never change. */
static brink_rng stream(const brink_host *host, const char *label, uint64_t index) {
  uint64_t key = mix(brink_context_of(host)->seed);
  for (; *label; label++)
    key = mix(key ^ (unsigned char)*label);
  key = mix(key) ^ index;
  brink_rng rng;
  for (size_t i = 0; i < 4; i++)
    rng.word[i] = key = mix(key);
  return rng;
}

static brink_status parallel(const brink_host *host, size_t count, brink_task *task, void *shared) {
  if (!brink_context_of(host)->serial)
    return brink_parallel(count, task, shared);
  for (size_t index = 0; index < count; index++)
    BRINK_TRY(task(shared, index));
  return BRINK_OK;
}

/* Whoever has a Q replaces this. */
static brink_status evaluate(const brink_host *host, size_t count, const double *x, double *margin,
                             double *gradient) {
  (void)host, (void)count, (void)x, (void)margin, (void)gradient;
  return BRINK_FAIL(BRINK_INVALID, "there is no Q to evaluate here");
}

static brink_status make(const brink_host *host, const char *kind, const char *text,
                         brink_part **part) {
  brink_spec *spec = NULL;
  BRINK_TRY(brink_spec_parse(brink_context_of(host)->registry, kind, text, &spec));
  brink_status status = brink_context_make(brink_context_of(host), spec, part);
  brink_spec_free(spec);
  return status;
}

static void release(const brink_host *host, brink_part *part) {
  (void)host;
  brink_part_free(part);
}

/* The host's one extension is lent by the first plugin that offers it. Among the built-in ones that
 * is a criterion, so no other is loaded for the search. */
static const void *extension(const brink_host *host, const char *id) {
  const brink_registry *registry = brink_context_of(host)->registry;
  for (size_t i = 0; strcmp(id, BRINK_LEARNER) == 0 && i < brink_registry_count(registry); i++) {
    if (!brink_registry_is_loaded(registry, i) &&
        strcmp(brink_registry_kind(registry, i), "criterion") != 0)
      continue;
    const brink_plugin *plugin = brink_registry_plugin(registry, i);
    if (plugin && plugin->extension && plugin->extension(id))
      return plugin->extension(id);
  }
  return NULL;
}

static void ignored(const brink_host *host, const brink_part *part, const char *option,
                    const char *reason) {
  const brink_spec *spec = part ? brink_part_spec(part) : NULL;
  for (size_t i = 0; spec && i < spec->count; i++)
    if (strcmp(brink_option_at(spec->plugin, i)->name, option) == 0 && !spec->setting[i].given)
      return;
  log_text(host, BRINK_LOG_WARNING, "the option '%s'%s%s has no effect: %s", option,
           part ? " of " : "", part ? part->plugin->name : "", reason);
}

void brink_context_init(brink_context *context, const brink_registry *registry,
                        const brink_space *space, uint64_t seed) {
  *context = (brink_context){.host = {.size = sizeof(brink_host),
                                      .space = space,
                                      .fail = fail,
                                      .log = log_text,
                                      .detail = set_detail,
                                      .progress = progress,
                                      .stream = stream,
                                      .parallel = parallel,
                                      .evaluate = evaluate,
                                      .make = make,
                                      .release = release,
                                      .extension = extension,
                                      .ignored = ignored},
                             .registry = registry,
                             .seed = seed};
}

void brink_context_init_within(brink_context *context, brink_context *outer) {
  *context = (brink_context){outer->host, outer, .registry = outer->registry};
}

void brink_context_clear(brink_context *context) {
  for (size_t i = 0; i < context->warning_count; i++)
    free(context->warnings[i]);
  for (size_t i = 0; i < context->detail_count; i++)
    free(context->details[i].name);
  free(context->warnings);
  free(context->details);
  *context = (brink_context){0};
}

brink_status brink_context_make(brink_context *context, const brink_spec *spec, brink_part **part) {
  /* Only the evaluator calls models and executors, and it minds their flag itself. */
  bool runs_q = brink_is_kind(spec->plugin, "model") || brink_is_kind(spec->plugin, "executor");
  if (!runs_q && (brink_spec_flags(spec) & BRINK_SERIAL) && !context->serial)
    context->serial = true;
  return brink_part_new(&context->host, spec, part);
}
