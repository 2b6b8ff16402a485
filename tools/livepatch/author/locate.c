// SPDX-License-Identifier: GPL-2.0
/* Find vmlinux and the patched modules when the command line does not name them. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "author/locate.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/modfile.h"
#include "base/text.h"

static char *if_present(char *path)
{
	if (!access(path, F_OK))
		return path;
	free(path);
	return NULL;
}

char *locate_vmlinux(const struct kernel *kernel)
{
	return if_present(format("%s/vmlinux", kernel->dir)) ?:
	       if_present(format("%s/vmlinux.symbols", kernel->dir)) ?:
	       if_present(format("/usr/lib/debug/lib/modules/%s/vmlinux", kernel->release));
}

static char *find_in_build_tree(const char *dir, const char *name)
{
	AUTO_FREE char *order = format("%s/modules.order", dir);
	AUTO_FREE char *text = file_text(order);

	for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
		char *dot = strrchr(line, '.'), *path;

		path = format("%s/%.*s.ko", dir, dot ? (int)(dot - line) : 0, line);
		if (is_file_of(path, name))
			return if_present(path);
		free(path);
	}
	return NULL;
}

/*
 * Look @name up in modules.dep, whose lines are "PATH: DEPENDENCIES". libkmod cannot be used: it
 * cuts a name at the first dot, and so would return "drv" for "drv.v2".
 */
static char *find_installed(const char *root, const char *release, const char *name)
{
	AUTO_FREE char *dir = format("%s/lib/modules/%s", root, release);
	AUTO_FREE char *list = format("%s/modules.dep", dir);
	AUTO_FREE char *text = file_text(list);

	for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
		const char *path = strsep(&line, ":");

		if (is_file_of(path, name))
			return if_present(*path == '/' ? format("%s", path) :
							 format("%s/%s", dir, path));
	}
	return NULL;
}

char *locate_module(const struct kernel *kernel, const char *patch_path, const char *name)
{
	const char *root = getenv("INSTALL_MOD_PATH");

	return module_beside(patch_path, name) ?: find_in_build_tree(kernel->dir, name) ?:
	       (root ? find_installed(root, kernel->release, name) : NULL) ?:
	       find_installed("", kernel->release, name);
}
