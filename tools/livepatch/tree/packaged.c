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
#include "tree/cache.h"
#include "tree/packaged.h"
#include "tree/words.h"

/* Add @package to @missing unless @path exists. Frees @package. */
static void require(struct strings *missing, const char *path, char *package)
{
	if (access(path, F_OK))
		strings_add(missing, package);
	free(package);
}

static int find_compiler(struct tree *tree)
{
	const char *version = config_value(&tree->config, "CC_VERSION_TEXT");
	AUTO(blob_free) struct blob output = {};

	tree->cc = format("%.*s", (int)strcspn(version, " "), version);
	if (!path_is_plain(tree->cc) || run_words(NULL, &output, tree->cc, "--version", NULL))
		return fail(ST_BAD_FILE, "Linux %s was compiled by %s: install %s", tree->release,
			    version, strstr(tree->cc, "gcc") ?: tree->cc);
	return ST_OK;
}

static void add_modules(struct tree *tree, char *dir)
{
	FTS *walk = check_memory(fts_open((char *[]){ dir, NULL }, FTS_PHYSICAL | FTS_NOCHDIR,
					  NULL));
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

static int open_files(struct tree *tree, const char *root, unsigned int major, unsigned int minor)
{
	const char *release = tree->release;
	AUTO_FREE char *tarball =
		format("%s/usr/src/linux-source-%u.%u.tar.xz", root, major, minor);
	AUTO_FREE char *headers = format("%s/usr/src/linux-headers-%s", root, release);
	AUTO_FREE char *debug = format("%s/usr/lib/debug/lib/modules/%s", root, release);
	AUTO_FREE char *config = format("%s/.config", headers);
	AUTO(strings_free) struct strings missing = {};
	AUTO_FREE char *list = NULL;

	tree->vmlinux = format("%s/vmlinux", debug);
	require(&missing, tarball, format("linux-source-%u.%u", major, minor));
	require(&missing, config, format("linux-headers-%s", release));
	require(&missing, tree->vmlinux, format("linux-image-%s-dbg", release));
	list = strings_join(&missing, " ");
	if (missing.n)
		return fail(ST_BAD_FILE,
			    "for Linux %s, install %s; or name its build tree with --kdir", release,
			    list);
	add_modules(tree, debug);
	/* The first tree_complete() refuses an unsupported kernel before the cache is filled. */
	return config_read(&tree->config, config) ?: tree_complete(tree) ?: find_compiler(tree) ?:
	       cache_open(tree, tarball, headers) ?: add_members(tree) ?: tree_complete(tree);
}

int open_packages(struct tree *tree, const char *root, const char *release)
{
	AUTO_FREE char *top = *root ? realpath(root, NULL) : format("%s", "");
	unsigned int major, minor;

	*tree = (struct tree){ .release = format("%s", release) };
	if (!top)
		return fail(ST_BAD_FILE, "%s: %s", root, strerror(errno));
	if (!path_is_plain(release) || strchr(release, '/') ||
	    sscanf(release, "%u.%u", &major, &minor) != 2)
		return fail(ST_USAGE, "'%s' is not a kernel release, as 'uname -r' prints one",
			    release);
	return open_files(tree, top, major, minor);
}
