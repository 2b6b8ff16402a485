/* SPDX-License-Identifier: GPL-2.0 */
/* What the programs klpctl-build and klpctl-catch-up do around their work. */
#ifndef KLPCTL_BUILDER_PROGRAM_H
#define KLPCTL_BUILDER_PROGRAM_H

#include "builder/request.h"

typedef int work_fn(struct request *request, const char *scratch);

/* Parse the command line, and run @work with a scratch directory. Returns the exit status. */
int run_builder_program(work_fn *work, bool catch_up, int argc, char **argv);
/* Return @status, or a failure if the output could not be written. */
int flush_stdout(int status);

#endif
