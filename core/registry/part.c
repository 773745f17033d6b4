#include "registry/part.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "registry/descriptor.h"

typedef struct instance {
  brink_part part;
  brink_spec *spec;
  bool created;
  brink_part *child[]; /* for each option */
} instance;

static void store(brink_part *part, size_t option, const void *value, size_t size) {
  memcpy((char *)part->state + brink_option_at(part->plugin, option)->offset, value, size);
}

static void store_scalar(brink_part *part, size_t option, double number) {
  int32_t type = brink_option_at(part->plugin, option)->type;
  double set = isnan(number) ? 0 : number;
  if (type == BRINK_REAL)
    store(part, option, &number, sizeof number);
  else if (type == BRINK_INTEGER)
    store(part, option, &(int64_t){(int64_t)set}, sizeof(int64_t));
  else if (type == BRINK_FLAG)
    store(part, option, &(bool){set != 0}, sizeof(bool));
  else if (type == BRINK_CHOICE)
    store(part, option, &(int){(int)set}, sizeof(int));
}

static brink_status store_option(instance *self, size_t option) {
  brink_part *part = &self->part;
  const brink_setting *setting = &self->spec->setting[option];
  if (setting->part) {
    BRINK_TRY(brink_part_new(part->host, setting->part, &self->child[option]));
    store(part, option, &self->child[option], sizeof(void *));
  } else if (setting->text) {
    store(part, option, &setting->text, sizeof setting->text);
  } else if (setting->list) {
    store(part, option, &(brink_list){setting->list_count, setting->list}, sizeof(brink_list));
  } else {
    store_scalar(part, option, setting->number);
  }
  return BRINK_OK;
}

static brink_status start(instance *self, const brink_spec *spec) {
  const brink_plugin *plugin = spec->plugin;
  if (!self->part.state)
    return BRINK_OUT_OF_MEMORY();
  BRINK_TRY(brink_spec_copy(spec, &self->spec));
  for (size_t i = 0; i < spec->count; i++)
    BRINK_TRY(store_option(self, i));
  self->created = true;
  return plugin->create ? plugin->create(&self->part) : BRINK_OK;
}

brink_status brink_part_new(const brink_host *host, const brink_spec *spec, brink_part **part) {
  instance *self = calloc(1, sizeof *self + spec->count * sizeof(void *));
  if (!self)
    return BRINK_OUT_OF_MEMORY();
  self->part = (brink_part){host, spec->plugin, calloc(1, spec->plugin->state_size + 1)};
  brink_status status = start(self, spec);
  if (status != BRINK_OK) {
    brink_part_free(&self->part);
    return status;
  }
  *part = &self->part;
  return BRINK_OK;
}

void brink_part_free(brink_part *part) {
  instance *self = (instance *)part;
  if (!self)
    return;
  if (self->created && part->plugin->destroy)
    part->plugin->destroy(part);
  for (size_t i = 0; self->spec && i < self->spec->count; i++)
    brink_part_free(self->child[i]);
  brink_spec_free(self->spec);
  free(part->state);
  free(self);
}

const brink_spec *brink_part_spec(const brink_part *part) {
  return ((const instance *)part)->spec;
}

void brink_part_set(brink_part *part, size_t option, double number) {
  brink_spec_fix(((instance *)part)->spec, option, number);
  store_scalar(part, option, number);
}

brink_shape brink_part_shape(const brink_part *model) {
  brink_shape shape = {sizeof shape, 0, 1, false};
  if (model)
    ((const brink_model *)model->plugin->methods)->shape(model, &shape);
  return shape;
}
