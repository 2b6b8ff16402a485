// SPDX-License-Identifier: GPL-2.0
/* Runs works, each of which prints lines of "result ROW VALUE". usage: driver WORK... */

#include <err.h>
#include <string.h>

#include "driver.h"

static const struct work *find_work(const char *name)
{
	const struct work *lists[] = { timed_works, delay_works, counted_works, NULL };

	for (const struct work **list = lists; *list; list++) {
		for (const struct work *work = *list; work->name; work++) {
			if (!strcmp(work->name, name))
				return work;
		}
	}
	errx(1, "no work is called '%s'", name);
}

int main(int argc, char **argv)
{
	load(TARGET, "");
	load(FLOOR, "");
	sleep_ms(PAUSE_MS);
	for (int arg = 1; arg < argc; arg++)
		find_work(argv[arg])->run();
	return 0;
}
