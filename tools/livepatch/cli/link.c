// SPDX-License-Identifier: GPL-2.0
/* klpctl link. */
#include "author/linker.h"
#include "base/message.h"
#include "base/status.h"
#include "cli/link.h"

int cmd_link(const struct args *args)
{
	const struct link_options opts = {
		.kdir = args->kdir,
		.vmlinux = args->vmlinux,
		.modules = &args->modules,
		.symvers = &args->symvers,
		.output = args->output,
	};

	if (args->output && args->argc > 1)
		return fail(ST_USAGE, "--output takes one patch only");
	return link_files(args->argv, args->argc, &opts);
}
