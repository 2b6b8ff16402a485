// SPDX-License-Identifier: GPL-2.0
/* Open vmlinux and the patched modules, and run the steps of the link on each patch. */
#include <string.h>
#include <unistd.h>

#include "author/checks.h"
#include "author/inlined.h"
#include "author/link.h"
#include "author/linker.h"
#include "author/locate.h"
#include "author/resolve.h"
#include "author/rewrite.h"
#include "author/target.h"
#include "base/blob.h"
#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/compress.h"
#include "elf/image.h"

static int open_kernel(struct kernel *kernel, const struct link_options *opts,
		       const struct image *patch)
{
	AUTO_FREE char *vmlinux = NULL;
	AUTO_FREE char *symvers = NULL;
	int status;

	kernel->release = image_release(patch);
	if (opts->kdir)
		kernel->dir = format("%s", opts->kdir);
	else if (opts->vmlinux)
		kernel->dir = format("%.*s.", (int)(basename(opts->vmlinux) - opts->vmlinux),
				     opts->vmlinux);
	else
		kernel->dir = format("/lib/modules/%s/build", kernel->release);

	vmlinux = opts->vmlinux ? format("%s", opts->vmlinux) : locate_vmlinux(kernel);
	if (!vmlinux)
		return fail(ST_BAD_FILE,
			    "%s has no vmlinux or vmlinux.symbols: install linux-symbols-%s, or use --vmlinux",
			    kernel->dir, kernel->release);
	status = kernel_add(kernel, vmlinux, IMAGE_VMLINUX, true);
	for (size_t i = 0; i < opts->modules->n && !status; i++)
		status = kernel_add(kernel, opts->modules->v[i], IMAGE_MODULE, true);
	for (size_t i = 0; i < opts->symvers->n && !status; i++)
		status = kernel_add_symvers(kernel, opts->symvers->v[i]);
	symvers = format("%s/Module.symvers", kernel->dir);
	return status ?: access(symvers, F_OK) ? ST_OK : kernel_add_symvers(kernel, symvers);
}

static int open_module(struct kernel *kernel, const struct link *link, const char *name)
{
	AUTO_FREE char *path = NULL;

	if (!kernel_target(kernel, name))
		path = locate_module(kernel, link->patch->path, name);
	return path ? kernel_add(kernel, path, IMAGE_MODULE, false) : ST_OK;
}

/* Open the patched object @name, and warn if its build ID cannot be recorded or has changed. */
static int open_object(struct kernel *kernel, const struct link *link, const char *name)
{
	AUTO_FREE char *normalised = module_name_of(name);
	const char *old = image_linked_id(link->patch, name);
	int status = open_module(kernel, link, name);
	const struct target *target = kernel_target(kernel, name);

	if (status)
		return status;
	if (!target && strcmp(name, normalised))
		return fail(ST_UNRESOLVED,
			    "%s: no module is called '%s', so that object would never be patched: write '%s'",
			    link->patch->path, name, normalised);
	if (!target)
		link_warn(link, "module %s was not found, so nothing of it is checked%s; name its file with --module",
			  name, old ? "" : " and any build of it will take the patch");
	else if (!target->image.build_id)
		link_warn(link, "%s has no build ID, so any build of %s will take the patch; link against a file that has its .note.gnu.build-id",
			  target->image.path, name);
	else if (old && strcmp(old, target->image.build_id))
		link_warn(link, "it was linked against another build of %s before", name);
	return ST_OK;
}

/*
 * Open the modules that the patched modules depend on, because one patched module may depend on
 * another through a third. An unreadable file only hides such a dependency, so it is no error.
 */
static void open_dependencies(struct kernel *kernel, const struct link *link)
{
	AUTO(strings_free) struct strings names = {};

	for (size_t i = 0; i < link->objects.n; i++)
		strings_add(&names, link->objects.v[i]);
	for (size_t i = 0; i < names.n; i++)
		if (!open_module(kernel, link, names.v[i]))
			list_dependencies(kernel, names.v[i], &names);
}

static void check_tables(const struct link *link)
{
	if (link->tables.objects_known || image_section(link->patch, BUILD_IDS_SECTION))
		return;
	if (is_stripped(link->patch))
		link_warn(link, "it is stripped of the symbols of its tables, so they are not checked, and a module has its build ID recorded only if --module names it: strip with --strip-debug");
	else if (link->objects.n == 1)
		link_warn(link, "its tables are made at run time, so no module's build ID is recorded: if it patches any, name them with --module");
}

static int open_objects(struct kernel *kernel, const struct link *link)
{
	int status = ST_OK;

	check_tables(link);
	for (size_t i = 0; i < link->objects.n; i++)
		status = open_object(kernel, link, link->objects.v[i]) ?: status;
	/* The first object is vmlinux, so this asks for at least two modules. */
	if (!status && link->objects.n > 2)
		open_dependencies(kernel, link);
	return status;
}

/* The checks run even if some symbols did not resolve, so that one run reports every problem. */
static int resolve_and_check(struct link *link)
{
	int status = link_resolve(link);

	if (status == ST_BAD_FILE)
		return status;
	status = link_check(link) ?: status;
	check_inlined(link);
	return status;
}

static int write_compressed_by_suffix(const char *path, const struct blob *file, mode_t mode)
{
	AUTO(blob_free) struct blob packed = {};

	return compress_for(path, file, &packed) ?:
	       file_replace(path, packed.size ? &packed : file, mode);
}

static int write_result(const struct image *patch, const struct blob *result, const char *output)
{
	if (!result->size)
		return output ? write_compressed_by_suffix(output, &patch->file, patch->mode) :
		       ST_OK;
	if (patch->is_signed)
		return fail(ST_BAD_FILE,
			    "%s: is signed, and linking would break the signature: link first, then sign",
			    patch->path);
	if (output)
		return write_compressed_by_suffix(output, result, patch->mode);
	if (patch->compression)
		return fail(ST_BAD_FILE,
			    "%s: is compressed: link first, then compress, or use --output",
			    patch->path);
	return file_replace(patch->path, result, patch->mode);
}

static int link_one(struct kernel *kernel, const struct link_options *opts,
		    const struct image *patch)
{
	AUTO(link_end) struct link link = {};
	AUTO(blob_free) struct blob result = {};
	AUTO_FREE char *release = image_release(patch);

	if (strcmp(release, kernel->release))
		return fail(ST_USAGE,
			    "%s: is for Linux %s, but the patches before it are for another release",
			    patch->path, release);
	link_begin(&link, patch, kernel);
	return check_machine(kernel, patch) ?: open_objects(kernel, &link) ?:
	       resolve_and_check(&link) ?: link_rewrite(&link, &result) ?:
	       write_result(patch, &result, opts->output);
}

int link_files(char * const *paths, size_t n, const struct link_options *opts)
{
	AUTO(kernel_free) struct kernel kernel = {};
	int worst = ST_OK;

	for (size_t i = 0; i < n; i++) {
		AUTO(image_close) struct image patch = {};
		int status = image_open(&patch, paths[i], IMAGE_PATCH);

		if (!status && !kernel.dir) {
			status = open_kernel(&kernel, opts, &patch);
			if (status)
				return status;
		}
		worst = status ?: link_one(&kernel, opts, &patch) ?: worst;
	}
	return worst;
}
