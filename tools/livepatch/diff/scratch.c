// SPDX-License-Identifier: GPL-2.0
/* Files for "git" and "diff". Their names are fixed, so no user input reaches a command line. */
#include <errno.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/scratch.h"

int scratch_make(const char *parent, char **dir)
{
	AUTO_FREE char *name = format("%s/diff-XXXXXX", parent);

	if (!mkdtemp(name))
		return fail_errno(errno, "make a directory in", parent);
	*dir = format("%s", name);
	return ST_OK;
}

int scratch_put(const char *dir, const char *name, const struct blob *text)
{
	AUTO_FREE char *path = format("%s/%s", dir, name);

	return path_write(path, text->data, text->size);
}

void scratch_remove(char **dir)
{
	if (*dir)
		path_remove(*dir);
	free(*dir);
	*dir = NULL;
}

int fail_program(const char *program, const struct blob *output)
{
	return fail(ST_FAILED, "%s failed: %.*s", program, (int)strcspn(output->data, "\n"),
		    output->data);
}
