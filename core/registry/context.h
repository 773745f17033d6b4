/* The host that one study's parts see, and what they have told it. */
#ifndef BRINK_REGISTRY_CONTEXT_H
#define BRINK_REGISTRY_CONTEXT_H

#include "registry/registry.h"
#include "registry/spec.h"

typedef struct brink_detail {
  char *name;
  double value;
} brink_detail;

enum { BRINK_MAX_WARNINGS = 100 };

typedef struct brink_context {
  brink_host host;             /* first, so that the host's functions find the rest */
  struct brink_context *outer; /* NULL, or the context that does all the work of this one */
  const brink_registry *registry;
  uint64_t seed;
  bool serial; /* a part is BRINK_SERIAL, so loops run in place */
  bool quiet;  /* keeps notices off standard error */
  bool muted;  /* drops warnings and details, as during cross-validation */
  char **warnings;
  bool shown[BRINK_MAX_WARNINGS]; /* whether each has been written to standard error */
  size_t warning_count;
  brink_detail *details;
  size_t detail_count;
} brink_context;

/* The context must not move afterwards. `space` may be NULL. */
void brink_context_init(brink_context *context, const brink_registry *registry,
                        const brink_space *space, uint64_t seed);
/* A context that is the outer one in all but its host's space, which the caller may change. */
void brink_context_init_within(brink_context *context, brink_context *outer);
/* The outermost context of a host. */
brink_context *brink_context_of(const brink_host *host);
void brink_context_clear(brink_context *context);

/* Makes a part that sees this context. Free it with brink_part_free, before the context. */
brink_status brink_context_make(brink_context *context, const brink_spec *spec, brink_part **part);

#define BRINK_WARN(context, ...)                                                                   \
  (context)->host.log(&(context)->host, BRINK_LOG_WARNING, __VA_ARGS__)

#endif
