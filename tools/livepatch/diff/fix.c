// SPDX-License-Identifier: GPL-2.0
/* Query a fix, and free it. */
#include <stdlib.h>
#include <string.h>

#include "diff/fix.h"

bool fix_changes_lines(const struct fix *fix, const char *path, unsigned long first,
		       unsigned long last)
{
	for (size_t i = 0; i < fix->nranges; i++) {
		const struct line_range *lines = &fix->ranges[i].after;

		/* A gap counts only if the lines on both sides of it are among those asked for. */
		if (lines->first <= last && lines->first + lines->count > first &&
		    !strcmp(fix->ranges[i].path, path))
			return true;
	}
	return false;
}

void fix_reset(struct fix *fix)
{
	for (size_t i = 0; fix->texts && i < fix->paths.n; i++)
		blob_free(&fix->texts[i]);
	free(fix->texts);
	free(fix->error);
	free(fix->ranges);
	strings_free(&fix->paths);
	fix->texts = NULL;
	fix->error = NULL;
	fix->needs = NULL;
	fix->ranges = NULL;
	fix->nranges = 0;
}

void fix_free(struct fix *fix)
{
	fix_reset(fix);
	free(fix->origin);
	free(fix->subject);
	free(fix->commit);
	free(fix->missing);
	strings_free(&fix->cves);
	*fix = (struct fix){};
}
