// SPDX-License-Identifier: GPL-2.0
/* klpctl-build, which "klpctl build" runs. */
#include <locale.h>
#include <signal.h>
#include <stdio.h>

#include "base/message.h"
#include "base/status.h"
#include "builder/request.h"
#include "builder/scratch_dir.h"
#include "builder/steps.h"

static int flush_stdout(int status)
{
	if (fflush(stdout) || ferror(stdout))
		return status ?: fail(ST_FAILED, "cannot write to standard output");
	return status;
}

static int work(const char *scratch, void *request)
{
	return flush_stdout(build_patch(request, scratch));
}

int main(int argc, char **argv)
{
	struct request request;
	int status;

	setlocale(LC_CTYPE, "C.UTF-8");
	signal(SIGXFSZ, SIG_IGN);
	status = request_parse(&request, argc, argv);
	if (!status && request.help)
		request_print_help();
	if (status || request.help)
		return flush_stdout(status);
	clean_environment();
	return run_with_scratch_dir(work, &request);
}
