// SPDX-License-Identifier: GPL-2.0
/*
 * Open a kernel from Debian's packages. The compile commands in the cache say which object
 * files (members) belong to vmlinux, and which to each module.
 */
#include <errno.h>
#include <fts.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/boot_files.h"
#include "tree/cache.h"
#include "tree/packaged.h"
#include "tree/words.h"

static bool exists(const char *path)
{
	return !access(path, F_OK);
}

/* Debian's revisions of one version of GCC mostly make the same code. The proof will tell. */
static int find_compiler(struct tree *tree)
{
	const char *text = config_value(&tree->config, "CC_VERSION_TEXT");
	const char *version = strrchr(text, ' ') ?: "";
	AUTO(blob_free) struct blob output = {};
	AUTO_FREE char *package = NULL;

	tree->cc = format("%.*s", (int)strcspn(text, " "), text);
	package = compiler_package(tree);
	if (!path_is_plain(tree->cc) || run_words(NULL, &output, tree->cc, "--version", NULL))
		return fail(ST_BAD_FILE, "Linux %s was compiled by %s: install %s", tree->release,
			    text, package);
	output.data[strcspn(output.data, "\n")] = 0;
	if (tree->doubted && !ends_with(output.data, version))
		return fail(ST_OTHER_BASE,
			    "Linux %s was compiled by %s, but this machine has %s: install %s in version%s",
			    tree->release, text, output.data, package, version);
	return ST_OK;
}

static void add_modules(struct tree *tree, const char *dir)
{
	FTS *walk = check_memory(fts_open((char *[]){ (char *)dir, NULL },
					  FTS_PHYSICAL | FTS_NOCHDIR, NULL));
	const FTSENT *entry;

	while ((entry = fts_read(walk)))
		if (entry->fts_info == FTS_F && ends_with(entry->fts_path, ".ko"))
			tree_add_module(tree, entry->fts_path);
	fts_close(walk);
}

static void add_command(struct tree *tree, const char *command)
{
	AUTO(strings_free) struct strings words = {};
	const struct arch *arch = tree->config.arch;
	const char *target = "", *names = "";
	AUTO_FREE char *copy = NULL;

	split_command(command, &words);
	for (size_t i = 0; i + 1 < words.n; i++) {
		if (!strcmp(words.v[i], "-o"))
			target = words.v[i + 1];
		names = after_prefix(words.v[i], "-DKBUILD_MODNAME=") ?: names;
	}
	/* Skip the build's own helpers and boot code, which are not part of the running kernel. */
	if (after_prefix(target, "scripts/"))
		return;
	for (const struct boot_code *code = arch->boot_code; code->dir; code++)
		if (after_prefix(target, code->dir))
			return;
	/*
	 * A module's assembly has no KBUILD_MODNAME. It is only compared, so list it under vmlinux.
	 */
	if (!strings_have(&words, "-DMODULE") || !*names) {
		tree_add_member(tree, target, VMLINUX, command,
				strings_have(&words, "-DBUILD_VDSO") ? IMAGE_NAME_VDSO :
				arch->hypervisor && strings_have(&words, arch->hypervisor_flag) ?
				IMAGE_NAME_HYPERVISOR : NULL);
		return;
	}
	copy = format("%s", names);
	for (char *rest = copy, *name; (name = strsep(&rest, "\":"));)
		if (*name)
			tree_add_member(tree, target, name, command, NULL);
}

static int add_members(struct tree *tree)
{
	AUTO_FREE char *path = format("%s/../commands", tree->build);
	char *rest = file_text(path);

	if (!rest)
		return fail_errno(errno, "read", path);
	/* The text is never freed, because the members point into it. */
	for (char *line; (line = strsep(&rest, "\n"));)
		add_command(tree, line);
	return ST_OK;
}

/* Where the packages put their files. Any of them may be missing. */
struct files {
	char *source;
	char *config, *symvers;			/* linux-headers */
	char *debug, *vmlinux;			/* linux-image-*-dbg */
	char *image, *boot_config, *modules;	/* linux-image */
};

static void files_free(struct files *files)
{
	free(files->source);
	free(files->config);
	free(files->symvers);
	free(files->debug);
	free(files->vmlinux);
	free(files->image);
	free(files->boot_config);
	free(files->modules);
}

static void name_files(struct files *files, const char *root, const char *release)
{
	AUTO_FREE char *merged = format("%s/usr/lib/modules/%s/kernel", root, release);

	*files = (struct files){
		.config = format("%s/usr/src/linux-headers-%s/.config", root, release),
		.symvers = format("%s/usr/src/linux-headers-%s/Module.symvers", root, release),
		.debug = format("%s/usr/lib/debug/lib/modules/%s", root, release),
		.vmlinux = format("%s/usr/lib/debug/lib/modules/%s/vmlinux", root, release),
		.image = format("%s/boot/vmlinuz-%s", root, release),
		.boot_config = format("%s/boot/config-%s", root, release),
		.modules = format("%s%s/lib/modules/%s/kernel", root, exists(merged) ? "/usr" : "",
				  release),
	};
}

static int find_source(struct files *files, const char *root, const char *release,
		       const char *given)
{
	unsigned int major, minor, patch = 0;

	if (!path_is_plain(release) || strchr(release, '/') ||
	    sscanf(release, "%u.%u.%u", &major, &minor, &patch) < 2)
		return fail(ST_USAGE, "'%s' is not a kernel release, as 'uname -r' prints one",
			    release);
	if ((!exists(files->config) || !exists(files->vmlinux)) &&
	    (!exists(files->image) || !exists(files->boot_config)))
		return fail(ST_BAD_FILE,
			    "for Linux %s, install linux-image-%s; or name its build tree with --kdir",
			    release, release);
	files->source = given ? realpath(given, NULL) :
			format("%s/usr/src/linux-source-%u.%u.tar.xz", root, major, minor);
	if (!files->source)
		return fail(ST_BAD_FILE, "%s: %s", given, strerror(errno));
	if (!exists(files->source))
		return fail(ST_BAD_FILE,
			    "for Linux %s, install linux-source-%u.%u in version %u.%u.%u; or name that source with --source",
			    release, major, minor, major, minor, patch);
	return ST_OK;
}

static int check_btf(const struct tree *tree)
{
	if (!tree->doubted || config_has(&tree->config, "DEBUG_INFO_BTF_MODULES"))
		return ST_OK;
	return fail(ST_UNSUPPORTED,
		    "Linux %s was built without CONFIG_DEBUG_INFO_BTF_MODULES, so the source's types cannot be checked: install its source, headers and debug packages, and leave out --source",
		    tree->release);
}

static int open_files(struct tree *tree, const struct files *files, bool source_given)
{
	struct ingredients from = { files->source, files->config, files->symvers, files->symvers };
	AUTO_FREE char *unpacked = NULL, *symvers = NULL;
	bool has_headers = exists(files->config);
	int status;

	tree->stripped = !exists(files->vmlinux);
	tree->doubted = source_given || tree->stripped || !has_headers;
	/* This tree_complete() refuses an unsupported kernel before the cache is filled. */
	status = config_read(&tree->config, has_headers ? files->config : files->boot_config) ?:
		 tree_complete(tree) ?: check_btf(tree);
	if (!status && (tree->stripped || !has_headers))
		status = open_boot_files(tree, files->image, files->modules, &unpacked);
	if (status)
		return status;
	if (!has_headers) {
		symvers = format("%s/Module.symvers", unpacked);
		from.config = files->boot_config;
		from.symvers = symvers;
		from.package_file = files->image;
	}
	tree->vmlinux = format("%s/vmlinux", tree->stripped ? unpacked : files->debug);
	add_modules(tree, tree->stripped ? unpacked : files->debug);
	return find_compiler(tree) ?: cache_open(tree, &from) ?: add_members(tree) ?:
	       tree_complete(tree);
}

int open_packages(struct tree *tree, const char *root, const char *release, const char *source)
{
	AUTO_FREE char *top = *root ? realpath(root, NULL) : format("%s", "");
	AUTO(files_free) struct files files = {};

	*tree = (struct tree){ .release = format("%s", release) };
	if (!top)
		return fail(ST_BAD_FILE, "%s: %s", root, strerror(errno));
	name_files(&files, top, release);
	return find_source(&files, top, release, source) ?: open_files(tree, &files, source);
}
