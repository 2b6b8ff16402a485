// SPDX-License-Identifier: GPL-2.0
/* Insert and remove modules, through libkmod. */
#include <errno.h>
#include <fcntl.h>
#include <libkmod.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "running/kernel.h"
#include "running/kmsg.h"
#include "running/module.h"
#include "running/nap.h"
#include "running/pins.h"

/* The core lets go of a module a moment after the transition ends. */
#define RELEASE_WAIT_MS 30000

static void unref_context(struct kmod_ctx **kmod)
{
	kmod_unref(*kmod);
}

static void unref_module(struct kmod_module **module)
{
	kmod_module_unref(*module);
}

static struct kmod_ctx *new_context(void)
{
	struct kmod_ctx *kmod = check_memory(kmod_new(NULL, NULL));

	kmod_set_log_priority(kmod, 0);
	return kmod;
}

/* Without this, libkmod would hand an "install" line of modprobe.d to a shell. */
static int no_commands(struct kmod_module *module, const char *command, void *data)
{
	return -ENOTSUP;
}

static int load_dependencies(struct kmod_ctx *kmod, const struct image *patch)
{
	AUTO_FREE char *list = format("%s", image_modinfo(patch, "depends") ?: "");

	for (char *rest = list, *name; (name = strsep(&rest, ","));) {
		AUTO(unref_module) struct kmod_module *module = NULL;
		int err;

		if (!*name)
			continue;
		err = kmod_module_new_from_name(kmod, name, &module);
		if (!err && kmod_module_get_initstate(module) >= 0)
			continue;
		err = err ?: kmod_module_probe_insert_module(module, 0, NULL, no_commands,
							     NULL, NULL);
		if (err)
			return fail(ST_FAILED,
				    "%s needs module %s, which cannot be loaded (%s): load that first",
				    patch->name, name, strerror(abs(err)));
	}
	return ST_OK;
}

/* A plain file goes to the kernel itself, as security policies may want to see it. */
static int open_content(const struct image *patch)
{
	int fd;

	if (!patch->compression)
		return open(patch->path, O_RDONLY | O_CLOEXEC);
	fd = memfd_create(patch->name, MFD_CLOEXEC);
	if (fd >= 0 && write_all(fd, patch->file.data, patch->file.size)) {
		close(fd);
		return -1;
	}
	return fd;
}

int module_insert(const struct image *patch, const char *parameters, bool *exists)
{
	AUTO(unref_context) struct kmod_ctx *kmod = new_context();
	AUTO(unref_module) struct kmod_module *named = NULL;
	AUTO(unref_module) struct kmod_module *module = NULL;
	AUTO(close_at) int fd = open_content(patch);
	AUTO(close_at) int kmsg = -1;
	AUTO_FREE char *path = NULL;
	AUTO_FREE char *options = NULL;
	int err;

	if (fd < 0)
		return fail_errno(errno, "read", patch->path);
	err = load_dependencies(kmod, patch);
	if (err)
		return err;
	/* libkmod goes by the file's name, which need not be the module's. */
	path = format("/proc/self/fd/%d", fd);
	err = kmod_module_new_from_name(kmod, patch->name, &named) ?:
	      kmod_module_new_from_path(kmod, path, &module);
	if (err)
		return fail_errno(-err, "load", patch->path);
	options = format("%s %s", kmod_module_get_options(named) ?: "", parameters);
	kmsg = kmsg_open();
	err = kmod_module_insert_module(module, 0, options);
	*exists = err == -EEXIST && kmod_module_get_initstate(named) >= 0;
	return err && !*exists ? report_refusal(kmsg, "load", patch->name, -err) : ST_OK;
}

static int report_in_use(struct kmod_module *module, const char *name)
{
	AUTO(unref_module) struct kmod_module *holder = NULL;
	struct kmod_list *holders = kmod_module_get_holders(module);

	holder = kmod_module_get_module(holders);
	kmod_module_unref_list(holders);
	if (holder)
		return fail(ST_BUSY, "%s is out of force, but stays loaded: module %s uses it",
			    name, kmod_module_get_name(holder));
	print_pins(name);
	return fail(ST_BUSY, "%s is out of force, but its module is still in use%s", name,
		    is_stock_kernel() ? "; after a force, this kernel never lets go" : "");
}

int module_remove(const char *name)
{
	AUTO(unref_context) struct kmod_ctx *kmod = new_context();
	AUTO(unref_module) struct kmod_module *module = NULL;
	AUTO(close_at) int kmsg = kmsg_open();
	long end = now_ms() + RELEASE_WAIT_MS;
	int err = kmod_module_new_from_name(kmod, name, &module);

	if (err)
		return fail_errno(-err, "unload", name);
	while ((err = kmod_module_remove_module(module, 0)) == -EAGAIN) {
		struct kmod_list *holders = kmod_module_get_holders(module);
		bool hopeless = holders || is_pinned(name);

		kmod_module_unref_list(holders);
		if (hopeless || now_ms() > end || nap(-1, 20))
			return report_in_use(module, name);
	}
	/* Its exit function has run, and the kernel removes it once the task has left. */
	if (err == -EBUSY && is_pinned(name))
		return report_in_use(module, name);
	return err && err != -ENOENT ? report_refusal(kmsg, "unload", name, -err) : ST_OK;
}
