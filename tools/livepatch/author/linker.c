// SPDX-License-Identifier: GPL-2.0
/* klpctl link: gather the files, and link each patch against them. */
#include <string.h>
#include <unistd.h>

#include "author/link.h"
#include "cli/command.h"

static int open_kernel(struct kernel *kernel, const struct args *args, const struct image *patch)
{
	AUTO_FREE char *vmlinux = NULL;
	AUTO_FREE char *symvers = NULL;
	int status;

	kernel->release = image_release(patch);
	if (args->kdir)
		kernel->dir = format("%s", args->kdir);
	else if (args->vmlinux)
		kernel->dir = format("%.*s.", (int)(basename(args->vmlinux) - args->vmlinux),
				     args->vmlinux);
	else
		kernel->dir = format("/lib/modules/%s/build", kernel->release);

	vmlinux = args->vmlinux ? format("%s", args->vmlinux) : locate_vmlinux(kernel);
	if (!vmlinux)
		return fail(ST_BAD_FILE,
			    "%s has no vmlinux or vmlinux.symbols: install linux-symbols-%s, or use --vmlinux",
			    kernel->dir, kernel->release);
	status = kernel_add(kernel, vmlinux, IMAGE_VMLINUX, true);
	for (size_t i = 0; i < args->modules.n && !status; i++)
		status = kernel_add(kernel, args->modules.v[i], IMAGE_MODULE, true);
	for (size_t i = 0; i < args->symvers.n && !status; i++)
		status = kernel_add_symvers(kernel, args->symvers.v[i]);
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

static int link_one(struct kernel *kernel, const struct args *args, const struct image *patch)
{
	AUTO(link_end) struct link link = {};
	AUTO(blob_free) struct blob result = {};
	AUTO_FREE char *release = image_release(patch);

	if (strcmp(release, kernel->release))
		return fail(ST_USAGE, "%s: is for Linux %s, unlike the patches before it",
			    patch->path, release);
	link_begin(&link, patch, kernel);
	return open_objects(kernel, &link) ?: link_resolve(&link) ?: link_rewrite(&link, &result) ?:
	       write_result(patch, &result, args->output);
}

int cmd_link(const struct args *args)
{
	AUTO(kernel_free) struct kernel kernel = {};
	int worst = ST_OK;

	if (args->output && args->argc > 1)
		return fail(ST_USAGE, "--output takes one patch only");
	for (int i = 0; i < args->argc; i++) {
		AUTO(image_close) struct image patch = {};
		int status = image_open(&patch, args->argv[i], IMAGE_PATCH);

		if (!status && !kernel.dir) {
			status = open_kernel(&kernel, args, &patch);
			if (status)
				return status;
		}
		worst = status ?: link_one(&kernel, args, &patch) ?: worst;
	}
	return worst;
}
