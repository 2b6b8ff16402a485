// SPDX-License-Identifier: GPL-2.0
/* Print each fault of the module that is named, in a log on stdin. For test-klpctl-oops.sh. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "running/oops.h"

int main(int argc, char **argv)
{
	struct oops_reader reader = {};
	char line[1024];

	while (argc == 2 && fgets(line, sizeof(line), stdin)) {
		AUTO_FREE char *fault = NULL;

		line[strcspn(line, "\n")] = 0;
		fault = oops_read(&reader, line, argv[1]);
		if (fault)
			puts(fault);
	}
	return argc != 2;
}
