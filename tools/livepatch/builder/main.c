// SPDX-License-Identifier: GPL-2.0
/* klpctl-build, which "klpctl build" runs. */
#include "base/status.h"
#include "builder/program.h"
#include "builder/steps.h"
#include "builder/tagged_source.h"

static int build(struct request *request, const char *scratch)
{
	struct repo stable;
	int status = ST_OK;

	if (source_is_tag(request))
		status = stable_open(&stable, request->git) ?: take_tagged_source(request, &stable);
	return status ?: build_patch(request, scratch);
}

int main(int argc, char **argv)
{
	return run_builder_program(build, false, argc, argv);
}
