/* The plugin ABI: what a plugin exports, and what the host gives it.
 *
 * A plugin is a shared object with one exported constant, `brink_entry`. It never prints, exits or
 * keeps global state. Every table starts with its size and only ever grows at its end; test for a
 * later member with BRINK_HAS, and give a copy no greater size than your own sizeof. Points are
 * rows of contiguous doubles. Unless a comment says otherwise, the caller owns every pointer and
 * lends it for the length of the call. */
#ifndef BRINK_PLUGIN_H
#define BRINK_PLUGIN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <brink/data.h>
#include <brink/status.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BRINK_ABI 1

/* Whether `table` is long enough to hold `member`, and that is not NULL, 0 or false. */
#define BRINK_HAS(table, member)                                                                   \
  ((size_t)((const char *)&(table)->member - (const char *)(table)) < (table)->size &&             \
   (table)->member)

/* Option types, with the C type that the host writes into the part's state. */
enum {
  BRINK_REAL = 1, /* double; NaN if unset */
  BRINK_INTEGER,  /* int64_t; 0 if unset */
  BRINK_FLAG,     /* bool */
  BRINK_CHOICE,   /* int: the index of the word in `range` */
  BRINK_TEXT,     /* const char *; NULL if unset */
  BRINK_LIST,     /* brink_list; empty if unset */
  BRINK_PART      /* brink_part *, which the host makes and destroys; NULL if unset */
};

typedef struct brink_list {
  size_t count;
  const double *value;
} brink_list;

/* Values are written as users write them in a part's text: 1.5, true, word, "text", [50, 50],
 * name(option = value). Texts and lists stay valid until the part is destroyed. */
typedef struct brink_option {
  const char *name;
  int32_t type;
  size_t offset;       /* of the member of the state that receives the value */
  const char *initial; /* the default; NULL leaves the option unset */
  const char *range;   /* numbers and lists "(0, inf)" or "[0, 1]"; choices "a|b"; parts a kind */
  const char *grid;    /* "0.1, 1, 10": what cross-validation tries (numbers, flags, choices) */
  const char *help;
} brink_option;

enum {
  BRINK_NEEDS_GRADIENT = 1, /* wants brink_data.gradient */
  BRINK_SERIAL = 2,         /* may be called only from the thread that runs the study */
  BRINK_INVERSION = 4,      /* a criterion for quantile set inversion alone */
  BRINK_USES_GRADIENT = 8,  /* has a use for brink_data.value_gradient, if that costs no run */
  /* Works while runs are under way: a criterion allows for brink_step.pending_x, and an executor
   * for a brink_work.count that grows. */
  BRINK_ASYNCHRONOUS = 16,
  /* Allows for an event's groups. Where there are some, any other part is shown one output, the
   * event's margin. The exception is a classifier with a posterior: it fits each output, and the
   * host joins those in place of its `score`. */
  BRINK_READS_GROUPS = 32
};

typedef struct brink_host brink_host;
typedef struct brink_plugin brink_plugin;

/* One instance of a plugin. The host allocates it, with a zeroed state that holds the options. */
typedef struct brink_part {
  const brink_host *host;
  const brink_plugin *plugin;
  void *state;
} brink_part;

struct brink_plugin {
  uint32_t abi;
  size_t size;
  size_t option_size;
  /* sampler, edited_set, classifier, criterion, estimator, model, executor or presets */
  const char *kind;
  const char *name;
  const char *summary;
  const char *citation;        /* may be NULL */
  const brink_option *options; /* ends with a null name; may be NULL */
  uint32_t flags;
  const char *needs; /* the extension that the study's classifier must offer; may be NULL */
  size_t state_size;
  /* Optional. Runs once the options are in the state, before Q runs: refuse bad set-ups here. */
  brink_status (*create)(brink_part *self);
  /* Optional. Frees what the state points to. Also runs after a failed create. */
  void (*destroy)(brink_part *self);
  const void *methods; /* the kind's table: brink_sampler, brink_classifier, ... */
  /* Optional. The table of the extension with this id, or NULL. */
  const void *(*extension)(const char *id);
};

/* Opens the initialiser of `brink_entry`. */
#define BRINK_PLUGIN_HEAD                                                                          \
  .abi = BRINK_ABI, .size = sizeof(brink_plugin), .option_size = sizeof(brink_option)

BRINK_EXPORT extern const brink_plugin brink_entry;

/* The state of a xoshiro256++ generator; brink/numeric/random.h draws from it. */
typedef struct brink_rng {
  uint64_t word[4];
} brink_rng;

/* A notice is a warning that cannot wait for the end of a long study: it is also shown at once. */
enum { BRINK_LOG_DEBUG, BRINK_LOG_WARNING, BRINK_LOG_NOTICE };

/* The host's services. They outlive every part. Those marked (any thread) may be used in a parallel
 * task, and the others only on the thread that runs the study. */
struct brink_host {
  size_t size;
  const brink_space *space;
  /* Records why a call fails, and returns `status` (any thread). */
  brink_status (*fail)(const brink_host *host, brink_status status, const char *format, ...)
      BRINK_PRINTF(3, 4);
  /* A warning reaches the user once, in the result (any thread). */
  void (*log)(const brink_host *host, int level, const char *format, ...) BRINK_PRINTF(3, 4);
  /* Sets a named figure among the result's details; NaN withdraws it (any thread). */
  void (*detail)(const brink_host *host, const char *name, double value);
  /* Reports long work. Returns BRINK_INTERRUPTED once the user wants to stop (any thread). */
  brink_status (*progress)(const brink_host *host, const char *what, double done, double total);
  /* A generator that depends on the study's seed, `label` and `index` alone (any thread). */
  brink_rng (*stream)(const brink_host *host, const char *label, uint64_t index);
  /* Runs task(context, 0 .. count - 1) on all threads and returns the failure with the lowest
   * index. Cut work by its size, never by the threads, so that results do not depend on their
   * number. A loop inside a task runs in place (any thread). */
  brink_status (*parallel)(const brink_host *host, size_t count,
                           brink_status (*task)(void *context, size_t index), void *context);
  /* Runs Q at `count` working points. `gradient` may be NULL. A run that gave no value has a NaN
   * margin. Returns BRINK_SPENT, and runs nothing, if the budget cannot pay for all of them. The
   * runs join the study's data, whose arrays may move. */
  brink_status (*evaluate)(const brink_host *host, size_t count, const double *x, double *margin,
                           double *gradient);
  /* Makes a part from its text, such as "sobol" or "darts(safety = 1)". The caller releases it
   * (any thread). */
  brink_status (*make)(const brink_host *host, const char *kind, const char *text,
                       brink_part **part);
  void (*release)(const brink_host *host, brink_part *part); /* accepts NULL (any thread) */
  /* The host's table of the extension with this id, or NULL (any thread). */
  const void *(*extension)(const brink_host *host, const char *id);
  /* Warns that an option has no effect, and why. An option of `part` is passed over unless the user
   * set it; with a null `part` it is one of the study's, such as tolerance (any thread). */
  void (*ignored)(const brink_host *host, const brink_part *part, const char *option,
                  const char *reason);
};

static inline const void *brink_extension(const brink_part *part, const char *id) {
  return part && part->plugin->extension ? part->plugin->extension(id) : NULL;
}

static inline brink_status brink_no_memory(const brink_host *host) {
  host->fail(host, BRINK_NO_MEMORY, "out of memory");
  return BRINK_NO_MEMORY;
}

#ifdef __cplusplus
}
#endif
#endif
