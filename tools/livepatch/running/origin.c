// SPDX-License-Identifier: GPL-2.0
/* One file for each patch: a line of numbers, a line of parameters, and then the path. */
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "running/origin.h"

#define ORIGIN_FILE RUN_DIR "/%s.origin"

/* sysfs numbers its directories in turn, so this tells one load of a module from the next. */
static unsigned long instance_of(const char *name)
{
	AUTO_FREE char *path = format("/sys/module/%s", name);
	struct stat st;

	return stat(path, &st) ? 0 : st.st_ino;
}

void origin_read(struct origin *origin, const char *name)
{
	AUTO_FREE char *path = format(ORIGIN_FILE, name);
	AUTO_FREE char *text = file_text(path);
	char *rest = text, *numbers = strsep(&rest, "\n"), *parameters = strsep(&rest, "\n");
	unsigned long instance;

	*origin = (struct origin){};
	if (!rest ||
	    sscanf(numbers, "%lu %ld %ld", &instance, &origin->since_ms, &origin->log_from) != 3 ||
	    !instance || instance != instance_of(name)) {
		*origin = (struct origin){};
		return;
	}
	origin->parameters = format("%s", parameters);
	origin->path = format("%s", rest);
}

void origin_free(struct origin *origin)
{
	free(origin->path);
	free(origin->parameters);
	*origin = (struct origin){};
}

void origin_write(const struct origin *origin, const char *name)
{
	AUTO_FREE char *path = format(ORIGIN_FILE, name);
	AUTO_FREE char *text = format("%lu %ld %ld\n%s\n%s\n", instance_of(name), origin->since_ms,
				      origin->log_from, origin->parameters, origin->path);

	if (!mkdir(RUN_DIR, 0755))
		chmod(RUN_DIR, 0755);
	if (!access(RUN_DIR, W_OK))
		file_replace_name(path, &(struct blob){ text, strlen(text) }, 0644);
}

void origin_forget(const char *name)
{
	AUTO_FREE char *path = format(ORIGIN_FILE, name);

	unlink(path);
}
