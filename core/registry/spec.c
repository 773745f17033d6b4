#include "registry/spec.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "registry/descriptor.h"
#include "registry/value.h"

void brink_setting_clear(brink_setting *setting) {
  free(setting->text);
  free(setting->list);
  free(setting->grid);
  brink_spec_free(setting->part);
  *setting = (brink_setting){.number = NAN};
}

void brink_spec_free(brink_spec *spec) {
  if (!spec)
    return;
  for (size_t i = 0; i < spec->count; i++)
    brink_setting_clear(&spec->setting[i]);
  free(spec->setting);
  free(spec);
}

static double *copy_numbers(const double *numbers, size_t count) {
  double *copy = count ? malloc(count * sizeof *copy) : NULL;
  return copy ? memcpy(copy, numbers, count * sizeof *copy) : NULL;
}

static brink_status copy_setting(const brink_setting *from, brink_setting *to) {
  *to = *from;
  to->text = from->text ? strdup(from->text) : NULL;
  to->list = copy_numbers(from->list, from->list_count);
  to->grid = copy_numbers(from->grid, from->grid_count);
  to->part = NULL;
  if ((from->text && !to->text) || (from->list_count && !to->list) ||
      (from->grid_count && !to->grid))
    return BRINK_OUT_OF_MEMORY();
  return from->part ? brink_spec_copy(from->part, &to->part) : BRINK_OK;
}

brink_status brink_spec_copy(const brink_spec *spec, brink_spec **copy) {
  brink_spec *made = malloc(sizeof *made);
  if (!made)
    return BRINK_OUT_OF_MEMORY();
  *made = *spec;
  made->setting = calloc(spec->count + 1, sizeof *made->setting);
  brink_status status = made->setting ? BRINK_OK : BRINK_OUT_OF_MEMORY();
  for (made->count = 0; status == BRINK_OK && made->count < spec->count; made->count++)
    status = copy_setting(&spec->setting[made->count], &made->setting[made->count]);
  if (status != BRINK_OK) {
    brink_spec_free(made);
    return status;
  }
  *copy = made;
  return BRINK_OK;
}

void brink_spec_fix(brink_spec *spec, size_t option, double number) {
  brink_setting_clear(&spec->setting[option]);
  spec->setting[option].number = number;
  spec->setting[option].given = true;
}

bool brink_spec_has_grid(const brink_spec *spec) {
  for (size_t i = 0; spec->tune && i < spec->count; i++)
    if (spec->setting[i].grid_count)
      return true;
  return false;
}

uint32_t brink_spec_flags(const brink_spec *spec) {
  uint32_t flags = spec->plugin->flags;
  for (size_t i = 0; i < spec->count; i++)
    if (spec->setting[i].part)
      flags |= brink_spec_flags(spec->setting[i].part);
  return flags;
}

static void write_scalar(brink_text *text, const brink_option *option, double number) {
  int length = 0;
  if (option->type == BRINK_FLAG) {
    brink_text_add(text, "%s", number != 0 ? "true" : "false");
  } else if (option->type == BRINK_CHOICE) {
    const char *word = brink_choice_word(option, (size_t)number, &length);
    brink_text_add(text, "%.*s", length, word);
  } else {
    brink_text_number(text, number);
  }
}

static void write_list(brink_text *text, const brink_option *option, const double *list,
                       size_t count) {
  brink_text_add(text, "[");
  for (size_t i = 0; i < count; i++) {
    brink_text_add(text, "%s", i ? ", " : "");
    write_scalar(text, option, list[i]);
  }
  brink_text_add(text, "]");
}

static void write_quoted(brink_text *text, const char *chars) {
  brink_text_add(text, "\"");
  for (; *chars; chars++)
    brink_text_add(text, "%s%c", strchr("\"\\", *chars) ? "\\" : "", *chars);
  brink_text_add(text, "\"");
}

static void write_spec(brink_text *text, const brink_spec *spec, bool all) {
  size_t written = 0;
  brink_text_add(text, "%s", spec->plugin->name);
  for (size_t i = 0; i < spec->count; i++) {
    const brink_option *option = brink_option_at(spec->plugin, i);
    const brink_setting *setting = &spec->setting[i];
    bool tuned = spec->tune && setting->grid_count;
    bool set =
        tuned || !isnan(setting->number) || setting->text || setting->part || setting->list_count;
    if (!setting->given && !(all && set))
      continue;
    brink_text_add(text, "%s%s = ", written++ ? ", " : "(", option->name);
    if (setting->part)
      write_spec(text, setting->part, all);
    else if (setting->text)
      write_quoted(text, setting->text);
    else if (tuned)
      write_list(text, option, setting->grid, setting->grid_count);
    else if (option->type == BRINK_LIST)
      write_list(text, option, setting->list, setting->list_count);
    else
      write_scalar(text, option, setting->number);
  }
  if (!spec->tune)
    brink_text_add(text, "%stune = false", written++ ? ", " : "(");
  if (spec->folds != BRINK_DEFAULT_FOLDS)
    brink_text_add(text, "%sfolds = %zu", written++ ? ", " : "(", spec->folds);
  brink_text_add(text, "%s", written ? ")" : "");
}

char *brink_spec_text(const brink_spec *spec, bool all) {
  brink_text text = {0};
  write_spec(&text, spec, all);
  return brink_text_take(&text);
}
