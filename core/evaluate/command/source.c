/* Runs a command's batches through an executor. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <brink/executor.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "base/progress.h"
#include "evaluate/command/command.h"
#include "evaluate/command/workspace.h"
#include "evaluate/journal/identity.h"
#include "evaluate/source/digest.h"
#include "registry/part.h"

enum { STDERR_SHOWN = 1000 };

typedef struct job {
  brink_job view;
  double started;
  char *directory, *output, *errors, *words;
  const char **argv;
  char ticket[BRINK_TICKET_SIZE];
} job;

/* One attempt at a row of the batch. */
typedef struct turn {
  size_t row, attempt;
  job *job; /* from `prepare` to `finish` */
  bool prepared, finished;
} turn;

typedef struct command_source {
  brink_source source;
  const brink_problem *problem;
  brink_part *executor;
  size_t jobs;
  uint64_t model, name; /* digests of the fingerprint, and of its stem for the directories */
  brink_text confirmed; /* the fingerprint as the runs have shown it, if any has */
  brink_workspace workspace;
  const brink_batch *batch;
  brink_work work;
  turn *turns;
  turn *turn;                    /* the first of the work's */
  size_t turn_count, rows, done; /* `rows` have had a turn */
  double *result;                /* one run's values and gradient */
} command_source;

static void free_job(job *job) {
  free(job->directory);
  free(job->output);
  free(job->errors);
  free(job->words);
  free(job->argv);
  free(job);
}

static char *path_in(const char *directory, const char *name) {
  char path[PATH_MAX];
  return brink_join(path, directory, name) == BRINK_OK ? strdup(path) : NULL;
}

static brink_status describe_job(job *job, const brink_text *words, double timeout) {
  size_t count = 0;
  for (size_t i = 0; i < words->length; i++)
    count += words->chars[i] == '\0';
  job->argv = calloc(count + 1, sizeof *job->argv);
  job->output = path_in(job->directory, BRINK_STDOUT_FILE);
  job->errors = path_in(job->directory, BRINK_STDERR_FILE);
  if (words->failed || !job->argv || !job->output || !job->errors)
    return BRINK_OUT_OF_MEMORY();
  const char *word = words->chars;
  for (size_t i = 0; i < count; i++, word += strlen(word) + 1)
    job->argv[i] = word;
  job->view = (brink_job){sizeof(brink_job),
                          job->directory,
                          job->argv,
                          job->output,
                          job->errors,
                          timeout,
                          job->ticket[0] ? job->ticket : NULL};
  return BRINK_OK;
}

static brink_status misuse(const command_source *self, const char *what) {
  return BRINK_FAIL(BRINK_FAILED, "the executor '%s' %s", self->executor->plugin->name, what);
}

static const double *point_of(const command_source *self, size_t row) {
  return self->batch->x + row * self->source.shape.inputs;
}

static uint64_t name_of(const command_source *self, const double *x) {
  return brink_digest(self->name, x, self->source.shape.inputs * sizeof(double));
}

/* With no directory it writes only the words. */
static brink_status write_run(const command_source *self, size_t row, const char *directory,
                              brink_text *words) {
  const brink_command *command = self->problem->command;
  if (directory && self->workspace.lasting)
    BRINK_TRY(brink_workspace_label(directory, self->model, self->source.shape.inputs,
                                    point_of(self, row)));
  return command->write(command, self->problem, point_of(self, row), directory, words);
}

static brink_status prepare(const brink_work *work, size_t index, const brink_job **view) {
  command_source *self = work->context;
  const brink_command *command = self->problem->command;
  if (index >= work->count || self->turn[index].prepared)
    return misuse(self, "prepared a job twice, or one that does not exist");
  turn *turn = &self->turn[index];
  job *job = turn->job = calloc(1, sizeof *job);
  if (!job)
    return BRINK_OUT_OF_MEMORY();
  turn->prepared = true;
  BRINK_TRY(brink_workspace_enter(&self->workspace, name_of(self, point_of(self, turn->row)),
                                  &job->directory, job->ticket));
  brink_text words = {0};
  /* The files of a job that may be running are left alone. */
  brink_status status = write_run(self, turn->row, job->ticket[0] ? NULL : job->directory, &words);
  job->words = words.chars;
  BRINK_TRY(status);
  job->started = brink_now();
  *view = &job->view;
  return describe_job(job, &words, command->timeout);
}

static brink_status find_job(const brink_work *work, size_t index, job **job) {
  const command_source *self = work->context;
  *job = index < work->count ? self->turn[index].job : NULL;
  return *job && (*job)->view.size ? BRINK_OK : misuse(self, "named a job that is not under way");
}

static brink_status remember(const brink_work *work, size_t index, const char *ticket) {
  job *job;
  BRINK_TRY(find_job(work, index, &job));
  BRINK_TRY(brink_workspace_remember(job->directory, ticket));
  memmove(job->ticket, ticket, strlen(ticket) + 1);
  return BRINK_OK;
}

static brink_status renew(const brink_work *work, size_t index) {
  const command_source *self = work->context;
  job *job;
  BRINK_TRY(find_job(work, index, &job));
  brink_remove_tree(job->directory);
  BRINK_TRY(brink_make_parents(job->output));
  brink_text words = {0};
  brink_status status = write_run(self, self->turn[index].row, job->directory, &words);
  free(words.chars);
  return status;
}

static brink_status check(const brink_work *work) {
  const command_source *self = work->context;
  brink_progress_show("runs", self->batch->before + (double)self->done, self->batch->total);
  return brink_interrupt_check();
}

/* On a full disk the output may be cut short in the middle of a number, and a failure would say
 * nothing about the point. */
static brink_status check_room(const job *job) {
  char path[PATH_MAX];
  BRINK_TRY(brink_join(path, job->directory, "brink.room"));
  BRINK_TRY(brink_make_parents(path));
  brink_status status = brink_write_file(path, "\n", 1, 0666);
  unlink(path);
  if (status != BRINK_OK)
    brink_set_message(
        "%s. Is the disk or your quota full, or a limit on file size set (ulimit -f)?",
        brink_message());
  return status;
}

static brink_status read_result(command_source *self, const job *job, size_t row) {
  const brink_batch *batch = self->batch;
  const brink_command *command = self->problem->command;
  size_t outputs = self->source.shape.outputs;
  size_t slopes = outputs * self->source.shape.inputs;
  brink_status status =
      command->read(command, self->problem, self->executor->host, job->directory, self->result,
                    batch->gradient ? self->result + outputs : NULL);
  if (status == BRINK_FAILED && batch->gradient && batch->gradient_optional) {
    char why[BRINK_MESSAGE_SIZE];
    snprintf(why, sizeof why, "%s", brink_message());
    BRINK_TRY(command->read(command, self->problem, self->executor->host, job->directory,
                            self->result, NULL));
    brink_warn_of_gradient(self->executor->host, why);
    brink_fill_nan(slopes, self->result + outputs);
  } else if (status != BRINK_OK) {
    return status;
  }
  memcpy(batch->value + row * outputs, self->result, outputs * sizeof(double));
  if (batch->gradient)
    memcpy(batch->gradient + row * slopes, self->result + outputs, slopes * sizeof(double));
  return BRINK_OK;
}

/* For the directory of a run that has given its value. */
static void dispose(const brink_command *command, const char *directory) {
  char kept[PATH_MAX];
  if (command->keep != BRINK_KEEP_ALL) {
    brink_remove_tree(directory);
    return;
  }
  brink_workspace_keep(directory, "kept", kept);
  if (command->patterns)
    brink_prune_tree(kept, command->patterns);
}

/* For that of a run that has finished and cannot be taken, for the recorded reason. */
static void set_aside(const char *directory) {
  char kept[PATH_MAX];
  brink_workspace_keep(directory, "unrecorded", kept);
  if (access(kept, F_OK) == 0)
    brink_set_message("%s\nThe files of the run that has just finished are in %s.", brink_message(),
                      kept);
}

/* The directory goes only once the run is in the journal. */
static brink_status succeed(command_source *self, const job *job, size_t row) {
  const brink_command *command = self->problem->command;
  char kept[PATH_MAX];
  brink_workspace_kept_name(job->directory, "kept", kept);
  brink_ending ending = {brink_now() - job->started, NULL,
                         command->keep == BRINK_KEEP_ALL ? kept : NULL,
                         self->confirmed.length ? self->confirmed.chars : NULL};
  self->done++;
  brink_status status = self->batch->ended(self->batch, row, &ending);
  if (status == BRINK_OK)
    dispose(command, job->directory);
  else
    set_aside(job->directory);
  return status;
}

static brink_status end_without_value(command_source *self, size_t row,
                                      const brink_ending *ending) {
  size_t outputs = self->source.shape.outputs;
  brink_fill_nan(outputs, self->batch->value + row * outputs);
  self->done++;
  return self->batch->ended(self->batch, row, ending);
}

static brink_status add_turn(command_source *self, size_t row, size_t attempt) {
  size_t first = (size_t)(self->turn - self->turns);
  turn *grown = realloc(self->turns, (self->turn_count + 1) * sizeof *grown);
  if (!grown)
    return BRINK_OUT_OF_MEMORY();
  self->turns = grown;
  self->turn = grown + first;
  grown[self->turn_count++] = (turn){row, .attempt = attempt};
  return BRINK_OK;
}

static brink_status follow(const command_source *self, size_t row) {
  const brink_batch *batch = self->batch;
  bool ended = !brink_is_pending(batch->value + row * self->source.shape.outputs);
  return batch->follow && ended ? batch->follow(batch, row) : BRINK_OK;
}

/* Gives the row a turn, unless its run cannot be set up. */
static brink_status admit(command_source *self, size_t row) {
  const brink_command *command = self->problem->command;
  brink_text reason = {0};
  brink_status status = command->object(command, self->problem, point_of(self, row), &reason);
  if (status == BRINK_OK)
    status = reason.length ? end_without_value(self, row, &(brink_ending){.failure = reason.chars})
                           : add_turn(self, row, 0);
  free(reason.chars);
  return status;
}

/* Reads a run that had finished when an earlier process was killed, or else admits the row. */
static brink_status add_row(command_source *self, size_t row) {
  job done = {.started = brink_now(),
              .directory = brink_workspace_take_done(
                  &self->workspace, name_of(self, point_of(self, row)), self->model)};
  brink_status status = done.directory ? read_result(self, &done, row) : BRINK_FAILED;
  if (status == BRINK_OK) {
    status = succeed(self, &done, row);
  } else if (status == BRINK_FAILED) {
    if (done.directory)
      brink_remove_tree(done.directory);
    status = admit(self, row);
  }
  free(done.directory);
  return status == BRINK_OK ? follow(self, row) : status;
}

static brink_status add_new_rows(command_source *self) {
  while (self->rows < self->batch->count)
    BRINK_TRY(add_row(self, self->rows++));
  return BRINK_OK;
}

/* The recorded message is the reason. */
static brink_status fail(command_source *self, const job *job, size_t row, size_t attempt) {
  if (attempt < self->problem->command->retries) {
    brink_remove_tree(job->directory);
    return add_turn(self, row, attempt + 1);
  }
  char errors[STDERR_SHOWN];
  brink_read_end(job->errors, errors, sizeof errors);
  for (size_t end = strlen(errors); end > 0 && strchr(" \n", errors[end - 1]);)
    errors[--end] = '\0';
  char kept[PATH_MAX] = "", why[BRINK_MESSAGE_SIZE];
  if (self->problem->command->keep == BRINK_KEEP_NONE)
    brink_remove_tree(job->directory);
  else
    brink_workspace_keep(job->directory, "failed", kept);
  const char *lead = kept[0] ? ", and its standard error ends:\n" : "\nIts standard error ends:\n";
  snprintf(why, sizeof why, "%.2000s%s%s%s%s", brink_message(),
           kept[0] ? "\nIts files are in " : "", kept, errors[0] ? lead : "", errors);
  return end_without_value(
      self, row,
      &(brink_ending){brink_now() - job->started, why, .directory = kept[0] ? kept : NULL});
}

/* Fails with what the executor says of the program. */
static brink_status blame(const brink_command *command, const job *job, const char *failure) {
  brink_text name = {0};
  bool named = command->blame(command, job->directory, &name) == BRINK_OK && name.length;
  brink_set_message("%s %s", named ? name.chars : "the program", failure);
  free(name.chars);
  return BRINK_FAILED;
}

/* Whether what a run has left can be believed. If not, a finished one's files stay. */
static brink_status vouch(command_source *self, const job *job, bool succeeded) {
  const brink_command *command = self->problem->command;
  self->confirmed.length = 0;
  brink_status status = check_room(job);
  if (status == BRINK_OK)
    status = command->verify(command, self->executor->host, succeeded, &self->confirmed);
  if (status != BRINK_OK && succeeded)
    set_aside(job->directory);
  else if (status != BRINK_OK)
    brink_remove_tree(job->directory);
  return status;
}

static brink_status finish(const brink_work *work, size_t index, const char *failure) {
  command_source *self = work->context;
  job *job;
  BRINK_TRY(find_job(work, index, &job));
  BRINK_TRY(vouch(self, job, !failure));
  size_t row = self->turn[index].row;
  brink_status status =
      failure ? blame(self->problem->command, job, failure) : read_result(self, job, row);
  if (status != BRINK_OK && status != BRINK_FAILED)
    return status;
  status = status == BRINK_OK ? succeed(self, job, row)
                              : fail(self, job, row, self->turn[index].attempt);
  free_job(job);
  self->turn[index].job = NULL;
  self->turn[index].finished = true;
  BRINK_TRY(status);
  BRINK_TRY(follow(self, row));
  BRINK_TRY(add_new_rows(self));
  if (self->source.can_grow)
    self->work.count = (size_t)(self->turns + self->turn_count - self->turn);
  return BRINK_OK;
}

/* Runs the turns from self->turn on. Those that it adds wait for the next round, unless the
 * executor can take them. */
static brink_status run_round(command_source *self) {
  size_t count = (size_t)(self->turns + self->turn_count - self->turn);
  self->work = (brink_work){sizeof self->work, count, self->jobs, prepare, finish, check,
                            remember,          self,  renew};
  brink_status status = brink_execute(self->executor, &self->work);
  for (size_t i = 0; i < self->work.count; i++) {
    job *job = self->turn[i].job;
    if (status == BRINK_OK && !self->turn[i].finished)
      status = misuse(self, "returned before every job was finished");
    if (job && job->directory && !(job->ticket[0] && self->workspace.lasting))
      brink_remove_tree(job->directory);
    if (job)
      free_job(job);
  }
  self->turn += self->work.count;
  return status;
}

static brink_status run(brink_source *source, const brink_batch *batch) {
  command_source *self = (command_source *)source;
  self->batch = batch;
  self->turn_count = self->rows = self->done = 0;
  self->turn = self->turns = malloc(sizeof *self->turns);
  brink_status status = self->turns ? add_new_rows(self) : BRINK_OUT_OF_MEMORY();
  while (status == BRINK_OK && self->turn < self->turns + self->turn_count)
    status = run_round(self);
  free(self->turns);
  return status;
}

brink_status brink_command_left_runs(const brink_source *source, brink_rows *x) {
  const command_source *self = (const command_source *)source;
  double point[BRINK_MAX_INPUTS];
  for (size_t i = 0; i < self->workspace.left.gl_pathc; i++) {
    const char *left = self->workspace.left.gl_pathv[i];
    if (left[0] && brink_workspace_read_label(left, self->model, x->width, point))
      BRINK_TRY(brink_rows_add(x, point));
  }
  return BRINK_OK;
}

void brink_command_clear_left_run(brink_source *source, const double *x) {
  command_source *self = (command_source *)source;
  char *directory = brink_workspace_take_done(&self->workspace, name_of(self, x), self->model);
  if (directory)
    dispose(self->problem->command, directory);
  free(directory);
}

static void close_command(brink_source *source) {
  command_source *self = (command_source *)source;
  brink_part_free(self->executor);
  brink_workspace_close(&self->workspace);
  free(self->confirmed.chars);
  free(self->result);
  free(self);
}

brink_status brink_command_source(brink_context *context, const brink_problem *problem,
                                  const brink_run_options *options, const char *fingerprint,
                                  const char *journal, brink_source **source) {
  if (!options->executor)
    return BRINK_FAIL(BRINK_INVALID, "a command needs an executor");
  command_source *self = calloc(1, sizeof *self);
  if (!self)
    return BRINK_OUT_OF_MEMORY();
  brink_shape shape = {sizeof shape, brink_inputs_count(problem->inputs), brink_outputs(problem),
                       problem->command->gradient};
  self->source = (brink_source){shape, run, close_command,
                                options->executor->plugin->flags & BRINK_ASYNCHRONOUS};
  self->problem = problem;
  self->jobs = options->jobs ? options->jobs : 1;
  self->model = brink_digest(BRINK_EMPTY_DIGEST, fingerprint, strlen(fingerprint));
  self->name = brink_digest(BRINK_EMPTY_DIGEST, fingerprint, brink_fingerprint_stem(fingerprint));
  self->result = calloc(shape.outputs * (shape.inputs + 1), sizeof *self->result);
  brink_status status =
      self->result ? brink_workspace_open(&self->workspace, problem->command->directory, journal)
                   : BRINK_OUT_OF_MEMORY();
  if (status == BRINK_OK)
    status = brink_context_make(context, options->executor, &self->executor);
  if (status == BRINK_OK)
    *source = &self->source;
  else
    close_command(&self->source);
  return status;
}
