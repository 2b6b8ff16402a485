// SPDX-License-Identifier: GPL-2.0
/* Set up the process, and turn the command line into a request. */
#include <locale.h>
#include <signal.h>
#include <stdio.h>

#include "base/message.h"
#include "base/status.h"
#include "builder/program.h"
#include "builder/scratch_dir.h"

struct job {
	work_fn *work;
	struct request request;
};

int flush_stdout(int status)
{
	if (fflush(stdout) || ferror(stdout))
		return status ?: fail(ST_FAILED, "cannot write to standard output");
	return status;
}

static int do_job(const char *scratch, void *context)
{
	struct job *job = context;

	return flush_stdout(job->work(&job->request, scratch));
}

int run_builder_program(work_fn *work, bool catch_up, int argc, char **argv)
{
	struct job job = { work };
	int status;

	setlocale(LC_CTYPE, "C.UTF-8");
	signal(SIGXFSZ, SIG_IGN);
	status = request_parse(&job.request, catch_up, argc, argv);
	if (!status && job.request.help)
		request_print_help(&job.request);
	if (status || job.request.help)
		return flush_stdout(status);
	return run_with_scratch_dir(do_job, &job);
}
