// SPDX-License-Identifier: GPL-2.0
/*
 * Classify files by path. A file of unknown type counts as a build input if its directory is built.
 */
#include <fnmatch.h>
#include <string.h>

#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "builder/kbuild.h"
#include "builder/other_files.h"

/* Files that never affect the kernel image. In these patterns, "*" also matches slashes. */
static const char * const never_built[] = {
	"Documentation/*", "LICENSES/*", "tools/*",
	"kernel/configs/*", "MAINTAINERS", "CREDITS", "COPYING", ".*", "*/.*", "*.rst", "*.md",
	"README*", "*/README*", "*/TODO*",
	"scripts/atomic/*", "scripts/check*", "scripts/cocci*", "scripts/*.txt", "scripts/decode*",
	"scripts/dtc/*", "scripts/faddr2line", "scripts/gdb/*", "scripts/get_*",
	"scripts/kernel-doc", "scripts/package/*", "scripts/sphinx-*", "scripts/tags.sh",
	"scripts/clang-tools/*", "scripts/tracing/*", "scripts/bloat-o-meter", "scripts/kconfig/*",
	NULL
};

/* Files that affect how every kernel is built, although they are not compiled into it. */
static const char * const generators[] = {
	"scripts/*", "kernel/bounds.c", "kernel/sched/rq-offsets.c", "include/linux/kbuild.h",
	"include/linux/export-internal.h", "include/*.lds.h", "arch/*/include/*.lds.h", NULL
};

static bool matches(const char *path, const char * const *patterns)
{
	while (*patterns && fnmatch(*patterns, path, 0))
		patterns++;
	return *patterns;
}

static bool is_boot_code(const struct tree *tree, const char *path)
{
	for (const struct boot_code *code = tree->config.arch->boot_code; code->dir; code++)
		if (after_prefix(path, code->dir))
			return config_has(&tree->config, code->option);
	return false;
}

static bool is_generator_input(const struct tree *tree, const char *path, const char *dir)
{
	AUTO_FREE char *object = format("%s.o", path);

	if (ends_with(path, ".asn1"))
		return is_member(tree, object);
	if (ends_with(path, ".c"))
		return is_host_program(tree, path);
	/* If a header or an assembly file were used, it would be among a unit's dependencies. */
	if (ends_with(path, ".h") || (ends_with(path, ".S") && !ends_with(path, ".lds.S")))
		return false;
	return dir_is_built(tree, dir);
}

static enum build_effect with_reason(enum build_effect effect, char **why, const char *text)
{
	*why = format("%s", text);
	return effect;
}

enum build_effect effect_of_other_file(const struct tree *tree, const struct change *change,
				       struct strings *new_sources, char **why)
{
	const struct arch *arch = tree->config.arch;
	const char *path = change->path;
	AUTO_FREE char *dir = path_parent(path);
	bool generates = matches(path, generators) || matches(path, arch->generators);
	bool boots = is_boot_code(tree, path);

	*why = NULL;
	if (is_for_other_arch(tree, path) || matches(path, never_built) ||
	    matches(path, arch->never_built))
		return EFFECT_NONE;
	if (after_prefix(basename(path), "Kconfig"))
		return with_reason(EFFECT_ON_CONFIG, why,
				   "a patch does not change the kernel's configuration");
	/*
	 * A new file has an effect only if another changed file uses it, and that one is checked.
	 */
	if (change->created && strcmp(basename(path), "Kbuild"))
		return EFFECT_NONE;
	if (is_makefile(path))
		return generates || boots || dir_is_entered(tree, dir) ?
		       effect_of_makefile(tree, change, new_sources, why) : EFFECT_NONE;
	if (boots)
		return with_reason(EFFECT_ON_BUILD, why,
				   "it is boot code, which is linked separately from the kernel");
	if (generates || is_generator_input(tree, path, dir))
		return with_reason(EFFECT_ON_BUILD, why,
				   "the kernel's build generates code or tables from it, which a patch cannot regenerate");
	return EFFECT_NONE;
}
