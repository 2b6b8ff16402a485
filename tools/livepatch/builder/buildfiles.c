// SPDX-License-Identifier: GPL-2.0
/* Sorting files by their names and places. One of an unknown kind counts, if its place is built. */
#include <fnmatch.h>
#include <string.h>

#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "builder/buildfiles.h"
#include "builder/kbuild.h"

/* In these patterns a "*" matches slashes too. */
static const char * const never_built[] = {
	"Documentation/*", "LICENSES/*", "tools/*", "arch/x86/um/*", "arch/x86/configs/*",
	"kernel/configs/*", "MAINTAINERS", "CREDITS", "COPYING", ".*", "*/.*", "*.rst", "*.md",
	"README*", "*/README*", "*/TODO*",
	"scripts/atomic/*", "scripts/check*", "scripts/cocci*", "scripts/*.txt", "scripts/decode*",
	"scripts/dtc/*", "scripts/faddr2line", "scripts/gdb/*", "scripts/get_*", "scripts/kconfig/*",
	"scripts/kernel-doc", "scripts/package/*", "scripts/sphinx-*", "scripts/tags.sh",
	"scripts/clang-tools/*", "scripts/tracing/*", "scripts/bloat-o-meter",
};

/* Every kernel is made with these, though none is a unit or in a directory that has one. */
static const char * const generators[] = {
	"scripts/*", "arch/x86/tools/*", "arch/x86/entry/syscalls/*", "kernel/bounds.c",
	"arch/x86/kernel/asm-offsets.c", "arch/x86/kernel/asm-offsets_64.c",
	"include/linux/kbuild.h", "include/linux/export-internal.h", "include/*.lds.h",
	"arch/x86/include/*.lds.h", "arch/x86/entry/vdso/vdso2c.h",
};

/* The compiler does read these, but for programs of their own. */
static const struct {
	const char *pattern, *option;
} boot_code[] = {
	{ "arch/x86/boot/*", "X86" },
	{ "arch/x86/realmode/rm/*", "X86" },
	{ "arch/x86/purgatory/*", "KEXEC_FILE" },
	{ "drivers/firmware/efi/libstub/*", "EFI_STUB" },
};

static bool matches(const char *path, const char * const *patterns, size_t n)
{
	while (n--)
		if (!fnmatch(patterns[n], path, 0))
			return true;
	return false;
}

static bool is_foreign(const char *path)
{
	const char *rest = after_prefix(path, "arch/");

	return rest && strchr(rest, '/') && !after_prefix(rest, "x86/");
}

static bool is_boot_code(const struct tree *tree, const char *path)
{
	for (size_t i = 0; i < ARRAY_SIZE(boot_code); i++)
		if (!fnmatch(boot_code[i].pattern, path, 0))
			return config_has(&tree->config, boot_code[i].option);
	return false;
}

static bool is_generator_input(const struct tree *tree, const char *path, const char *dir)
{
	AUTO_FREE char *object = format("%s.o", path);

	if (ends_with(path, ".asn1"))
		return is_member(tree, object);
	if (ends_with(path, ".c"))
		return is_host_program(tree, path);
	/* The compiler would have been seen to read these. */
	if (ends_with(path, ".h") || (ends_with(path, ".S") && !ends_with(path, ".lds.S")))
		return false;
	return is_fruitful(tree, dir);
}

static enum bearing because(enum bearing bearing, char **why, const char *text)
{
	*why = format("%s", text);
	return bearing;
}

enum bearing judge_other_file(const struct tree *tree, const struct change *change,
			      struct strings *new_sources, char **why)
{
	const char *path = change->path;
	AUTO_FREE char *dir = path_parent(path);
	bool generates = matches(path, generators, ARRAY_SIZE(generators));
	bool boots = is_boot_code(tree, path);

	*why = NULL;
	if (is_foreign(path) || matches(path, never_built, ARRAY_SIZE(never_built)))
		return BEARS_NOTHING;
	if (after_prefix(basename(path), "Kconfig"))
		return because(BEARS_MAYBE, why, "the kernel's configuration stays as it is");
	/* What would bring a new file in is a change to another, and is judged there. */
	if (change->created && strcmp(basename(path), "Kbuild"))
		return BEARS_NOTHING;
	if (is_makefile(path))
		return generates || boots || is_entered(tree, dir) ?
		       judge_makefile(tree, change, new_sources, why) : BEARS_NOTHING;
	if (boots)
		return because(BEARS_ON_BUILD, why, "it runs before the kernel, and is no part of it");
	if (generates || is_generator_input(tree, path, dir))
		return because(BEARS_ON_BUILD, why,
			       "the kernel's build makes code or tables from it, which a patch cannot remake");
	return BEARS_NOTHING;
}
