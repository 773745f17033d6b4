/* Runs a model plugin in chunks sized by its measured speed: long enough that calls cost nothing,
 * and short enough that slow runs spread over the cores and Ctrl-C is heard. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "base/progress.h"
#include "base/threads.h"
#include "evaluate/source/pool.h"
#include "registry/part.h"

enum { MAX_CHUNK = 4096, CHUNKS_PER_THREAD = 32 };
static const double usual_chunk_seconds = 1e-3, vectorized_chunk_seconds = 1;

typedef struct model_source {
  brink_source source;
  brink_part *part;
  bool serial;
  double chunk_seconds;
  size_t chunk; /* the rows of one call */
  const brink_batch *batch;
  size_t first, end; /* the rows of the present round */
  atomic_size_t done;
} model_source;

static double *row_value(const model_source *model, size_t row) {
  return model->batch->value + row * model->source.shape.outputs;
}

static size_t gradient_width(const model_source *model) {
  return model->batch->gradient ? model->source.shape.outputs * model->source.shape.inputs : 0;
}

static double *row_gradient(const model_source *model, size_t row) {
  return model->batch->gradient ? model->batch->gradient + row * gradient_width(model) : NULL;
}

static bool any_pending(size_t count, const double *value) {
  for (size_t i = 0; i < count; i++)
    if (brink_is_pending(&value[i]))
      return true;
  return false;
}

static bool is_written(const model_source *model, size_t row) {
  return !any_pending(model->source.shape.outputs, row_value(model, row)) &&
         !any_pending(gradient_width(model), row_gradient(model, row));
}

static bool lacks_only_gradient(const model_source *model, size_t row, size_t end) {
  size_t outputs = model->source.shape.outputs;
  return model->batch->gradient && model->batch->gradient_optional &&
         (model->serial || row + 1 == end) && brink_all_finite(outputs, row_value(model, row));
}

static brink_status fail_row(const model_source *model, size_t row, double seconds,
                             const char *why) {
  brink_fill_nan(model->source.shape.outputs, row_value(model, row));
  return model->batch->ended(model->batch, row, &(brink_ending){seconds, .failure = why});
}

static const char *fault(const model_source *model, size_t row) {
  const double *value = row_value(model, row);
  for (size_t k = 0; k < model->source.shape.outputs; k++)
    if (!isfinite(value[k]))
      return isnan(value[k]) ? BRINK_RETURNED_NAN : BRINK_RETURNED_INFINITY;
  return NULL;
}

/* Reports rows that the model has written. It goes through them all, so that none stays half
 * finite, and gives the first error. */
static brink_status settle(const model_source *model, size_t first, size_t end, double seconds) {
  const brink_batch *batch = model->batch;
  size_t outputs = model->source.shape.outputs;
  if (!batch->eager && brink_all_finite((end - first) * outputs, row_value(model, first)))
    return BRINK_OK;
  brink_status status = BRINK_OK;
  for (size_t row = first; row < end; row++) {
    const char *why = fault(model, row);
    if (why && status != BRINK_OK)
      brink_fill_nan(outputs, row_value(model, row));
    else if (why)
      status = fail_row(model, row, seconds, why);
    else if (batch->eager && status == BRINK_OK)
      status = batch->ended(batch, row, &(brink_ending){.seconds = seconds});
  }
  return status;
}

/* Calls the model once, or reads a chunk that has `ended`, and moves `first` past the rows that
 * this decides. */
static brink_status call(const model_source *model, const brink_chunk *ended, size_t *first,
                         size_t end, bool *singly) {
  const brink_model *methods = model->part->plugin->methods;
  const brink_shape *shape = &model->source.shape;
  size_t start = *first;
  brink_fill_pending((end - start) * gradient_width(model), row_gradient(model, start));
  double began = brink_now();
  const double *x = model->batch->x + start * shape->inputs;
  double *value = row_value(model, start), *gradient = row_gradient(model, start);
  brink_status status =
      ended
          ? ended->pool->collect(ended->pool, ended->ticket, shape, end - start, x, value, gradient)
          : methods->evaluate(model->part, end - start, shape->inputs, x, value, gradient);
  double seconds = ended ? ended->seconds / (double)(end - ended->first)
                         : (brink_now() - began) / (double)(end - start);
  if (status == BRINK_OK) {
    *first = end;
    return settle(model, start, end, seconds);
  }
  char why[BRINK_MESSAGE_SIZE];
  snprintf(why, sizeof why, "%s", brink_message());
  size_t row = start;
  while (row + 1 < end && is_written(model, row))
    row++;
  if (status == BRINK_FAILED && lacks_only_gradient(model, row, end)) {
    brink_warn_of_gradient(model->part->host, why);
    brink_fill_nan(gradient_width(model), row_gradient(model, row));
    brink_fill_pending((end - row - 1) * shape->outputs, row_value(model, row + 1));
    *first = row + 1;
    return settle(model, start, row + 1, seconds);
  }
  brink_fill_pending((end - row) * shape->outputs, row_value(model, row));
  *first = row;
  BRINK_TRY(settle(model, start, row, seconds));
  if (status == BRINK_NO_MEMORY || status == BRINK_INTERRUPTED)
    return BRINK_FAIL(status, "%s", why);
  BRINK_TRY(brink_interrupt_check()); /* Ctrl-C may be what broke the run */
  /* Native code need not work in order, so only a call on one row proves which is at fault. */
  *singly = !model->serial && row + 1 < end;
  if (*singly)
    return BRINK_OK;
  *first = row + 1;
  return fail_row(model, row, seconds, why);
}

static brink_status run_chunk(void *context, size_t index) {
  model_source *model = context;
  size_t first = model->first + index * model->chunk;
  size_t end = first + model->chunk < model->end ? first + model->chunk : model->end;
  size_t rows = end - first;
  BRINK_TRY(brink_interrupt_check());
  for (bool singly = false; first < end;) {
    bool unclear = false;
    BRINK_TRY(call(model, NULL, &first, singly ? first + 1 : end, &unclear));
    singly = singly || unclear;
  }
  size_t done = atomic_fetch_add(&model->done, rows) + rows;
  brink_progress_show("runs", model->batch->before + (double)done, model->batch->total);
  return BRINK_OK;
}

brink_status brink_model_collect(brink_source *source, const brink_batch *batch,
                                 const brink_chunk *chunk) {
  model_source *model = (model_source *)source;
  model->batch = batch;
  bool singly; /* never, as a pool's model is serial */
  for (size_t first = chunk->first; first < chunk->end;)
    BRINK_TRY(call(model, chunk, &first, chunk->end, &singly));
  return BRINK_OK;
}

static void adapt(model_source *model, double seconds_per_chunk) {
  double chunk_seconds = model->chunk_seconds;
  if (seconds_per_chunk > 2 * chunk_seconds)
    model->chunk = 1 + (size_t)((double)model->chunk * chunk_seconds / seconds_per_chunk);
  else if (seconds_per_chunk < chunk_seconds / 4 && model->chunk < MAX_CHUNK)
    model->chunk *= 4;
}

static brink_status run(brink_source *source, const brink_batch *batch) {
  model_source *model = (model_source *)source;
  size_t threads = model->serial ? 1 : brink_threads();
  size_t most = threads > 1 ? threads * CHUNKS_PER_THREAD : 1;
  model->batch = batch;
  model->done = 0;
  for (model->first = 0; model->first < batch->count; model->first = model->end) {
    if (batch->eager || model->chunk == 0)
      model->chunk = 1;
    size_t left = batch->count - model->first;
    size_t chunks = (left + model->chunk - 1) / model->chunk;
    chunks = chunks < most ? chunks : most;
    size_t rows = chunks * model->chunk < left ? chunks * model->chunk : left;
    size_t waves = (chunks + threads - 1) / threads;
    model->end = model->first + rows;
    double began = brink_now();
    BRINK_TRY(brink_parallel(chunks, run_chunk, model));
    if (rows >= model->chunk)
      adapt(model, (brink_now() - began) / (double)waves);
  }
  return BRINK_OK;
}

static void close_model(brink_source *source) {
  brink_part_free(((model_source *)source)->part);
  free(source);
}

brink_status brink_model_source(brink_context *context, const brink_spec *spec, size_t inputs,
                                brink_source **source) {
  model_source *model = calloc(1, sizeof *model);
  if (!model)
    return BRINK_OUT_OF_MEMORY();
  model->serial = brink_spec_flags(spec) & BRINK_SERIAL;
  model->chunk_seconds =
      brink_spec_flags(spec) & BRINK_VECTORIZED ? vectorized_chunk_seconds : usual_chunk_seconds;
  brink_status status = brink_context_make(context, spec, &model->part);
  if (status != BRINK_OK) {
    free(model);
    return status;
  }
  model->source = (brink_source){brink_part_shape(model->part), run, close_model, false};
  if (model->source.shape.inputs == 0)
    model->source.shape.inputs = inputs;
  *source = &model->source;
  return BRINK_OK;
}
