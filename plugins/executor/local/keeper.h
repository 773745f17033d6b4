/* A keeper is a small process that runs one job and then ends all that the job started. It does so
 * too when the time is up, and when its socket closes, so nothing outlives even a killed brink.
 * It is a program of its own, since a fork is not safe beside other threads. */
#ifndef BRINK_LOCAL_KEEPER_H
#define BRINK_LOCAL_KEEPER_H

#include <sys/types.h>

#include <brink/executor.h>

#include "executor/keeper/protocol.h"

typedef struct keeper {
  pid_t pid;
  int socket; /* readable once the job and its children have ended */
} keeper;

/* The path of the program, which lies beside this plugin. */
const char *keeper_program(void);

/* `cores` is a number for the job's environment, or NULL. Returns 0 or an errno. */
int keeper_start(const brink_job *job, const char *cores, keeper *keeper);
/* Asks for the job to be ended, without waiting. */
void keeper_dismiss(const keeper *keeper);
/* Waits for the keeper, and releases it. */
ending keeper_collect(const keeper *keeper);

#endif
