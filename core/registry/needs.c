#include "registry/needs.h"

#include <stdio.h>
#include <string.h>

#include <brink/latents.h>
#include <brink/merit.h>

#include "base/error.h"
#include "registry/descriptor.h"

static const void *table_of(const brink_plugin *plugin, const char *id) {
  return plugin && plugin->extension ? plugin->extension(id) : NULL;
}

/* A posterior is the case of one latent for each output. */
static bool offers(const brink_plugin *plugin, const char *id) {
  return table_of(plugin, id) ||
         (strcmp(id, BRINK_LATENTS) == 0 && table_of(plugin, BRINK_POSTERIOR));
}

/* For a plugin that offers the extension. Of latents only `predict` is required. */
static const char *missing_member(const brink_plugin *plugin, const char *id) {
#define REQUIRE(table, member)                                                                     \
  if (!BRINK_HAS(table, member))                                                                   \
  return #member
  const brink_latents *latents = table_of(plugin, BRINK_LATENTS);
  const brink_posterior *posterior = table_of(plugin, BRINK_POSTERIOR);
  if (strcmp(id, BRINK_POSTERIOR) == 0) {
    REQUIRE(posterior, predict);
    REQUIRE(posterior, covariance);
    REQUIRE(posterior, paths);
    REQUIRE(posterior, event);
    REQUIRE(posterior, noise);
  } else if (strcmp(id, BRINK_LATENTS) == 0 && latents) {
    REQUIRE(latents, predict);
  } else if (strcmp(id, BRINK_LATENTS) == 0) {
    REQUIRE(posterior, predict);
  }
#undef REQUIRE
  return NULL;
}

static void name_those_that_suit(const brink_registry *registry, const char *id) {
  const char *lead = "; these have it: ";
  char text[BRINK_MESSAGE_SIZE]; /* a plugin that fails to load sets a message of its own */
  snprintf(text, sizeof text, "%s", brink_message());
  for (size_t i = 0; i < brink_registry_count(registry); i++) {
    const brink_plugin *other = brink_registry_plugin(registry, i);
    if (offers(other, id) && !missing_member(other, id)) {
      size_t length = strlen(text);
      snprintf(text + length, sizeof text - length, "%s%s", lead, other->name);
      lead = ", ";
    }
  }
  brink_set_message("%s", text);
}

brink_status brink_check_extension(const brink_registry *registry, const char *user, const char *id,
                                   const brink_part *classifier) {
  const brink_plugin *plugin = classifier ? classifier->plugin : NULL;
  bool offered = offers(plugin, id);
  const char *member = offered ? missing_member(plugin, id) : NULL;
  if (offered && !member)
    return BRINK_OK;
  brink_set_message("%s needs a classifier with the extension %s%s", user,
                    strcmp(id, BRINK_LATENTS) == 0 ? BRINK_POSTERIOR " or " : "", id);
  if (member)
    brink_set_message("%s and its member '%s'", brink_message(), member);
  if (plugin)
    brink_set_message("%s, which '%s' lacks", brink_message(), plugin->name);
  name_those_that_suit(registry, id);
  return BRINK_INVALID;
}

/* A criterion that leaves its step to the default method declares brink.posterior/1, like one that
 * calls the members itself. Only that method's options tell it apart. */
static bool is_learner(const brink_plugin *plugin) {
  static const brink_option learning[] = {BRINK_LEARNING_OPTIONS};
  enum { OPTIONS = sizeof learning / sizeof *learning };
  size_t found = 0;
  for (size_t i = 0; i < brink_option_count(plugin); i++) {
    const brink_option *own = brink_option_at(plugin, i);
    for (size_t k = 0; k < OPTIONS; k++)
      found += strcmp(own->name, learning[k].name) == 0 && own->type == learning[k].type &&
               own->offset == learning[k].offset;
  }
  return brink_is_kind(plugin, "criterion") && found == OPTIONS;
}

bool brink_reads_groups(const brink_plugin *plugin) {
  return (plugin->flags & BRINK_READS_GROUPS) || is_learner(plugin);
}

brink_status brink_check_needs(const brink_registry *registry, const brink_part *part,
                               const brink_part *classifier) {
  const char *id = part ? part->plugin->needs : NULL;
  if (!id)
    return BRINK_OK;
  if (strcmp(id, BRINK_POSTERIOR) == 0 && is_learner(part->plugin))
    id = BRINK_LATENTS;
  char user[BRINK_MESSAGE_SIZE];
  snprintf(user, sizeof user, "the %s '%s'", part->plugin->kind, part->plugin->name);
  return brink_check_extension(registry, user, id, classifier);
}
