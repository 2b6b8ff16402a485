// SPDX-License-Identifier: GPL-2.0
/* Job 0 unpacks vmlinux, and each other job a module. */
#include <errno.h>
#include <fnmatch.h>
#include <fts.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/boot_files.h"
#include "tree/bzimage.h"
#include "tree/jobs.h"
#include "tree/once.h"
#include "tree/results.h"
#include "tree/symtab.h"
#include "tree/symvers.h"

/* Increase this whenever the content of the directory changes, so that old ones are made again. */
#define LAYOUT 1
#define BOOT_IMAGE_MAX ((size_t)1 << 30)

struct unpacking {
	const struct tree *tree;
	const char *image, *modules, *dir;
	struct strings files;
	struct blob *exports;	/* one for each job */
};

static int check_release(const struct tree *tree, const struct image *vmlinux)
{
	AUTO_FREE char *banner = format("Linux version %s (", tree->release);

	if (memmem(vmlinux->file.data, vmlinux->file.size, banner, strlen(banner)))
		return ST_OK;
	return fail(ST_OTHER_BASE, "%s is not Linux %s", vmlinux->path, tree->release);
}

static int unpack_vmlinux(const struct unpacking *u)
{
	bool absolute_percpu = config_has(&u->tree->config, "KALLSYMS_ABSOLUTE_PERCPU");
	AUTO_FREE char *path = format("%s/vmlinux", u->dir);
	AUTO(kallsyms_free) struct kallsyms symbols = {};
	AUTO(blob_free) struct blob file = {}, result = {};
	AUTO(image_close) struct image vmlinux = {};
	mode_t mode;

	return file_read(u->image, BOOT_IMAGE_MAX, &file, &mode) ?:
	       bzimage_open(&vmlinux, u->image, &file) ?: check_release(u->tree, &vmlinux) ?:
	       kallsyms_read(&symbols, &vmlinux, absolute_percpu) ?:
	       list_exports(&vmlinux, VMLINUX, u->exports) ?:
	       add_symbol_table(&vmlinux, &symbols, &result) ?:
	       path_write(path, result.data, result.size);
}

static int unpack_module(const struct unpacking *u, const char *file, struct blob *exports)
{
	AUTO_FREE char *name = module_name_of(file);
	AUTO_FREE char *path = format("%s/modules/%s.ko", u->dir, name);
	AUTO(image_close) struct image module = {};
	AUTO_FREE char *release = NULL;
	int status = image_open(&module, file, IMAGE_MODULE);

	if (status)
		return status;
	release = image_release(&module);
	if (strcmp(release, u->tree->release))
		return fail(ST_OTHER_BASE, "%s is for Linux %s, not %s", file, release,
			    u->tree->release);
	return list_exports(&module, module.name, exports) ?:
	       path_write(path, module.file.data, module.file.size);
}

static int unpack_file(void *context, size_t i)
{
	const struct unpacking *u = context;

	return i ? unpack_module(u, u->files.v[i - 1], &u->exports[i]) : unpack_vmlinux(u);
}

static void list_modules(const char *dir, struct strings *files)
{
	FTS *walk = check_memory(fts_open((char *[]){ (char *)dir, NULL },
					  FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR, NULL));
	const FTSENT *entry;

	while ((entry = fts_read(walk)))
		if (entry->fts_info == FTS_F &&
		    !fnmatch("*.ko?(.gz|.xz|.zst)", entry->fts_name, FNM_EXTMATCH))
			strings_add(files, entry->fts_path);
	fts_close(walk);
}

static int unpack_all(const char *dir, void *context)
{
	AUTO_FREE char *symvers = format("%s/Module.symvers", dir);
	AUTO_FREE char *modules = format("%s/modules", dir);
	AUTO(blob_free) struct blob text = {};
	struct unpacking *u = context;
	int status;

	if (mkdir(modules, 0777))
		return fail_errno(errno, "make", modules);
	u->dir = dir;
	list_modules(u->modules, &u->files);
	u->exports = xzalloc((1 + u->files.n) * sizeof(*u->exports));
	status = run_jobs("unpacking the kernel", 1 + u->files.n, unpack_file, u);
	for (size_t i = 0; i <= u->files.n; i++) {
		if (u->exports[i].size)
			blob_add(&text, u->exports[i].data, u->exports[i].size);
		blob_free(&u->exports[i]);
	}
	free(u->exports);
	strings_free(&u->files);
	return status ?: path_write(symvers, text.data, text.size);
}

static int check_config(const struct tree *tree)
{
	const char *release = tree->release;

	if (tree->config.arch != &arch_x86_64)
		return fail(ST_UNSUPPORTED,
			    "the builder reads only boot images for x86-64: install linux-headers-%s and linux-image-%s-dbg",
			    release, release);
	if (!config_has(&tree->config, "KALLSYMS_ALL"))
		return fail(ST_UNSUPPORTED,
			    "Linux %s was built without CONFIG_KALLSYMS_ALL: install linux-headers-%s and linux-image-%s-dbg",
			    release, release, release);
	return ST_OK;
}

int open_boot_files(const struct tree *tree, const char *image, const char *modules, char **dir)
{
	AUTO_FREE char *of_image = stamp_of_files(image), *of_modules = stamp_of_files(modules);
	AUTO_FREE char *stamp = format("%d %s %s", LAYOUT, of_image, of_modules);
	AUTO_FREE char *top = cache_directory();

	*dir = format("%s/%s.image", top, tree->release);
	return check_config(tree) ?:
	       fill_once(*dir, stamp, unpack_all, &(struct unpacking){ tree, image, modules });
}
