// SPDX-License-Identifier: GPL-2.0
/* Where vmlinux and the patched modules are, when the command line does not say. */
#include <libkmod.h>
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

static char *in_build_tree(const char *dir, const char *name)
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

static char *installed(const char *release, const char *name)
{
	AUTO_FREE char *dir = format("/lib/modules/%s", release);
	const char *no_config = NULL;
	struct kmod_ctx *kmod = kmod_new(dir, &no_config);
	struct kmod_module *module;
	char *path = NULL;

	if (!kmod)
		return NULL;
	kmod_set_log_priority(kmod, 0);
	if (!kmod_module_new_from_name(kmod, name, &module)) {
		if (kmod_module_get_path(module))
			path = format("%s", kmod_module_get_path(module));
		kmod_module_unref(module);
	}
	kmod_unref(kmod);
	return path;
}

char *locate_module(const struct kernel *kernel, const char *patch_path, const char *name)
{
	return module_beside(patch_path, name) ?: in_build_tree(kernel->dir, name) ?:
	       installed(kernel->release, name);
}
