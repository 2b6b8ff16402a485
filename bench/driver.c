// SPDX-License-Identifier: GPL-2.0
/*
 * The benchmark's program in the guest. It runs the named workloads in order, and
 * each prints its samples as lines of "result ROW VALUE" for report.py.
 *
 * usage: driver WORKLOAD...
 */

#include <err.h>
#include <string.h>

#include "driver.h"

static const struct workload *find_workload(const char *name)
{
	const struct workload *lists[] = {
		timed_workloads, delay_workloads, counted_workloads, NULL
	};

	for (const struct workload **list = lists; *list; list++) {
		for (const struct workload *entry = *list; entry->name; entry++) {
			if (!strcmp(entry->name, name))
				return entry;
		}
	}
	errx(1, "no workload is called '%s'", name);
}

int main(int argc, char **argv)
{
	load(TARGET, "");
	load(FLOOR, "");
	sleep_ms(PAUSE_MS);
	for (int arg = 1; arg < argc; arg++)
		find_workload(argv[arg])->run();
	return 0;
}
