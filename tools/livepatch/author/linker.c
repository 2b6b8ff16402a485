// SPDX-License-Identifier: GPL-2.0
/* Gather the files, and link each patch against them. */
#include <string.h>
#include <unistd.h>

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
#include "base/status.h"
#include "base/text.h"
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

static int open_objects(struct kernel *kernel, const struct link *link)
{
	const char *patch = link->patch->path;

	for (size_t i = 0; i < link->objects.n; i++) {
		AUTO_FREE char *path = NULL;
		const char *name = link->objects.v[i], *old = image_linked_id(link->patch, name);
		const struct target *target;
		int status;

		if (!kernel_target(kernel, name))
			path = locate_module(kernel, patch, name);
		status = path ? kernel_add(kernel, path, IMAGE_MODULE, false) : ST_OK;
		if (status)
			return status;
		target = kernel_target(kernel, name);
		if (!target)
			note("%s: warning: module %s was not found; name its file with --module",
			     patch, name);
		else if (!target->image.build_id)
			note("%s: warning: %s has no build ID", patch, target->image.path);
		else if (old && strcmp(old, target->image.build_id))
			note("%s: warning: it was linked against another build of %s before",
			     patch, name);
	}
	return ST_OK;
}

static int write_result(const struct image *patch, const struct blob *result, const char *output)
{
	if (!result->size)
		return output ? file_replace(output, &patch->file, patch->mode) : ST_OK;
	if (patch->is_signed)
		return fail(ST_BAD_FILE,
			    "%s: is signed, and linking would break the signature: link first, then sign",
			    patch->path);
	if (patch->compression && !output)
		return fail(ST_BAD_FILE,
			    "%s: is compressed: link first, then compress, or use --output",
			    patch->path);
	return file_replace(output ?: patch->path, result, patch->mode);
}

static int link_one(struct kernel *kernel, const struct link_options *opts,
		    const struct image *patch)
{
	AUTO(link_end) struct link link = {};
	AUTO(blob_free) struct blob result = {};
	AUTO_FREE char *release = image_release(patch);

	if (strcmp(release, kernel->release))
		return fail(ST_USAGE, "%s: is for Linux %s, unlike the patches before it",
			    patch->path, release);
	link_begin(&link, patch, kernel);
	return open_objects(kernel, &link) ?: link_resolve(&link) ?: link_rewrite(&link, &result) ?:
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
