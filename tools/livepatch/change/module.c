// SPDX-License-Identifier: GPL-2.0
/* Inserting and removing modules. libkmod is used only for dependencies and for modprobe.d. */
#include <errno.h>
#include <fcntl.h>
#include <libkmod.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "change/module.h"
#include "change/refusal.h"
#include "elf/parameters.h"
#include "elf/about.h"
#include "loaded/faults.h"
#include "loaded/origin.h"
#include "loaded/pins.h"
#include "loaded/state.h"
#include "process/signals.h"
#include "running/builds.h"
#include "running/kernel.h"
#include "running/kmsg.h"

/*
 * The core drops its reference to a module shortly after the transition ends. Wait this long for
 * it.
 */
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

/* Without this callback, libkmod would run an "install" line of modprobe.d in a shell. */
static int refuse_install_command(struct kmod_module *module, const char *command, void *data)
{
	return -ENOTSUP;
}

/* Refuse a name with a dot: libkmod would cut it there, and load "drv" when asked for "drv.fix". */
static int load_by_name(struct kmod_ctx *kmod, const char *name)
{
	AUTO(unref_module) struct kmod_module *module = NULL;

	if (strchr(name, '.'))
		return -ENOTSUP;
	return kmod_module_new_from_name(kmod, name, &module) ?:
	       kmod_module_probe_insert_module(module, 0, NULL, refuse_install_command, NULL, NULL);
}

void module_dependencies(const struct image *patch, struct strings *names)
{
	AUTO_FREE char *list = format("%s", image_modinfo(patch, "depends") ?: "");

	for (char *rest = list, *word; (word = strsep(&rest, ","));) {
		AUTO_FREE char *name = module_name_of(word);

		if (*name)
			strings_add(names, name);
	}
}

static int load_dependencies(struct kmod_ctx *kmod, const struct image *patch)
{
	AUTO(strings_free) struct strings names = {};

	module_dependencies(patch, &names);
	for (size_t i = 0; i < names.n; i++) {
		int err = module_is_loaded(names.v[i]) ? 0 : load_by_name(kmod, names.v[i]);

		if (err)
			return fail(ST_FAILED,
				    "%s needs module %s, which cannot be loaded (%s): load that first",
				    patch->name, names.v[i], strerror(abs(err)));
	}
	return ST_OK;
}

/*
 * Return the options for module @name from modprobe.d and the kernel command line. libkmod's
 * iterator is used because it does not cut names at a dot.
 */
static char *configured_options(struct kmod_ctx *kmod, const char *name)
{
	AUTO(strings_free) struct strings lines = {};
	struct kmod_config_iter *iter = check_memory(kmod_config_get_options(kmod));

	while (kmod_config_iter_next(iter))
		if (!strcmp(kmod_config_iter_get_key(iter), name))
			strings_add(&lines, kmod_config_iter_get_value(iter));
	kmod_config_iter_free_iter(iter);
	return strings_join(&lines, " ");
}

/*
 * Return a descriptor of the uncompressed module. A file that is not compressed is opened itself,
 * not copied to a memfd, because a security policy may check which file the kernel is given.
 */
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

/* Call finit_module(), and record the patch's origin. Returns 0 or an errno. */
static int insert(const struct image *patch, int fd, const char *parameters, const char *options)
{
	AUTO_FREE char *path = realpath(patch->path, NULL);
	struct origin origin = {
		.path = path,
		.parameters = (char *)parameters,
		.log_from = log_position(),
	};

	if (syscall(SYS_finit_module, fd, options, 0))
		return errno;
	origin.since_ms = now_ms();
	origin_write(&origin, patch->name);
	return 0;
}

static void report_partial_fixes(const struct image *patch)
{
	AUTO(about_free) struct about about = {};

	about_read(&about, patch);
	for (size_t i = 0; i < about.partial.n; i++) {
		AUTO_FREE char *text = describe_partial(&about, i);

		note("%s", text);
	}
}

int module_insert(const struct image *patch, const char *parameters, bool *exists)
{
	AUTO(unref_context) struct kmod_ctx *kmod = new_context();
	AUTO_FREE char *configured = configured_options(kmod, patch->name);
	AUTO_FREE char *unknown = unknown_parameter(patch, configured);
	AUTO_FREE char *options = format("%s %s", configured, parameters);
	AUTO(close_at) int fd = open_content(patch);
	AUTO(close_at) int kmsg = -1;
	int err;

	if (fd < 0)
		return fail_errno(errno, "read", patch->path);
	err = load_dependencies(kmod, patch);
	if (err)
		return err;
	if (unknown)
		note("warning: %s has no parameter '%s', which modprobe's options set",
		     patch->name, unknown);
	kmsg = kmsg_open();
	err = insert(patch, fd, parameters, options);
	if (!err)
		report_partial_fixes(patch);
	*exists = err == EEXIST && module_is_loaded(patch->name);
	return err && !*exists ? report_refusal(kmsg, "load", patch->name, err) : ST_OK;
}

static char *first_holder(const char *name)
{
	AUTO(strings_free) struct strings holders = {};
	AUTO_FREE char *dir = format("/sys/module/%s/holders", name);

	file_list(dir, &holders);
	return holders.n ? format("%s", holders.v[0]) : NULL;
}

static int report_in_use(const char *name)
{
	AUTO_FREE char *holder = first_holder(name);

	if (holder)
		return fail(ST_BUSY, "%s is out of force, but stays loaded: module %s uses it",
			    name, holder);
	print_pins(name);
	return fail(ST_BUSY, "%s is out of force, but its module is still in use%s", name,
		    is_stock_kernel() ? "; after a force, this kernel never releases it" : "");
}

/* Have a resident module, which is never unloaded, give up its name. True if it did. */
static bool retire_resident(const char *name)
{
	AUTO_FREE char *path = format(RETIRE_FILE, name);
	AUTO(close_at) int fd = open(path, O_WRONLY | O_CLOEXEC);

	if (fd < 0 || write_all(fd, "1", 1))
		return false;
	note("the memory of %s stays in use under another name, as the kernel may point into it",
	     name);
	return true;
}

int module_remove(const char *name)
{
	AUTO(close_at) int kmsg = kmsg_open();
	long end = now_ms() + RELEASE_WAIT_MS;
	int err;

	while ((err = syscall(SYS_delete_module, name, O_NONBLOCK) ? errno : 0) == EAGAIN) {
		AUTO_FREE char *holder = first_holder(name);

		if (retire_resident(name)) {
			err = 0;
			break;
		}
		if (holder || is_pinned(name) || now_ms() > end || sleep_or_signal(-1, 20))
			return report_in_use(name);
	}
	/*
	 * The exit function has run, but a task pins the module. The kernel frees it when the task
	 * leaves.
	 */
	if (err == EBUSY && is_pinned(name))
		return report_in_use(name);
	if (err && err != ENOENT)
		return report_refusal(kmsg, "unload", name, err);
	origin_forget(name);
	return ST_OK;
}

int check_parameters(const struct image *patch, const char *parameters)
{
	AUTO_FREE char *unknown = unknown_parameter(patch, parameters);

	if (unknown)
		return fail(ST_USAGE, "%s has no parameter '%s'; see 'modinfo -p'", patch->name,
			    unknown);
	return ST_OK;
}
