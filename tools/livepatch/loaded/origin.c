// SPDX-License-Identifier: GPL-2.0
/* Each patch has one origin file: a line of numbers, a line of parameters, and then the path. */
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "loaded/origin.h"
#include "loaded/sysfs.h"

#define ORIGIN_FILE RUN_DIR "/%s.origin"

unsigned long instance_of(const char *name)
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
	long since_ms, log_from;
	int temporary;

	*origin = (struct origin){};
	if (!rest ||
	    sscanf(numbers, "%lu %ld %ld %d", &instance, &since_ms, &log_from, &temporary) != 4 ||
	    !instance || instance != instance_of(name))
		return;
	*origin = (struct origin){
		.path = *rest ? format("%s", rest) : NULL,
		.parameters = *rest ? format("%s", parameters) : NULL,
		.since_ms = since_ms,
		.log_from = log_from,
		.keep_is_temporary = temporary,
	};
}

void origin_free(struct origin *origin)
{
	free(origin->path);
	free(origin->parameters);
	*origin = (struct origin){};
}

bool make_run_dir(void)
{
	if (!mkdir(RUN_DIR, 0755))
		chmod(RUN_DIR, 0755);
	return !access(RUN_DIR, W_OK);
}

void origin_write(const struct origin *origin, const char *name)
{
	AUTO_FREE char *path = format(ORIGIN_FILE, name);
	AUTO_FREE char *text = format("%lu %ld %ld %d\n%s\n%s\n", instance_of(name),
				      origin->since_ms, origin->log_from, origin->keep_is_temporary,
				      origin->parameters ?: "", origin->path ?: "");

	if (make_run_dir())
		file_replace_name(path, &(struct blob){ text, strlen(text) }, 0644);
}

void origin_forget(const char *name)
{
	AUTO_FREE char *path = format(ORIGIN_FILE, name);

	unlink(path);
}

bool keep_set_temporary(const char *name)
{
	AUTO(origin_free) struct origin origin = {};

	if (patch_number(name, "keep"))
		return false;
	origin_read(&origin, name);
	origin.keep_is_temporary = true;
	origin_write(&origin, name);
	return !patch_write(name, "keep", 1);
}

void keep_clear_temporary(const char *name)
{
	AUTO(origin_free) struct origin origin = {};

	origin_read(&origin, name);
	if (!origin.keep_is_temporary)
		return;
	patch_write(name, "keep", 0);
	origin.keep_is_temporary = false;
	origin_write(&origin, name);
}
