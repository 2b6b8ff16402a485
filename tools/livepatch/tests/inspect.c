// SPDX-License-Identifier: GPL-2.0
/*
 * Parts of the builder by themselves, for cases that would each take a whole build.
 *
 *	inspect symbols OBJECT
 *	inspect types BEFORE AFTER
 *	inspect users|shipped-users KDIR OBJECT FUNCTION
 *	inspect effect KDIR PATH NEW-TEXT
 *	inspect scratch PROGRAM ARGUMENT...
 */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/other_files.h"
#include "builder/scratch_dir.h"
#include "builder/users.h"
#include "debug/types.h"
#include "tree/build_tree.h"

static void show_symbol(const struct debug *debug, const Elf64_Sym *sym)
{
	const struct debug_function *function = debug_function_at(debug, sym->st_shndx,
								  sym->st_value);
	const struct debug_variable *variable = debug_variable_at(debug, sym->st_shndx,
								  sym->st_value);

	if (function) {
		AUTO_FREE char *inlined = strings_join(&function->inlined, " ");

		printf("%s at %s:%d is %s, inlines [%s]\n", function->name, function->file,
		       function->line, function->prototype, inlined);
	} else if (variable) {
		printf("%s of %s at %d is %s%s\n", variable->name, variable->scope ?: "the file",
		       variable->line, variable->is_const ? "const " : "", variable->type);
	} else {
		puts("unknown");
	}
}

static int symbols(char **args)
{
	AUTO(image_close) struct image image = {};
	struct debug *debug = NULL;
	int status = image_open(&image, args[0], IMAGE_OBJECT) ?: debug_read(&image, &debug);

	for (size_t i = 1; !status && i < image.nsyms; i++) {
		int type = ELF64_ST_TYPE(image.syms[i].st_info);

		if (type != STT_FUNC && type != STT_OBJECT)
			continue;
		printf("%s: ", symbol_name(&image, &image.syms[i]));
		show_symbol(debug, &image.syms[i]);
	}
	debug_free(debug);
	return status;
}

static int types(char **args)
{
	AUTO(image_close) struct image old = {}, new = {};
	struct debug *before = NULL, *after = NULL;
	struct type_change *changes = NULL;
	size_t n = 0;
	int status = image_open(&old, args[0], IMAGE_OBJECT) ?: debug_read(&old, &before) ?:
		     image_open(&new, args[1], IMAGE_OBJECT) ?: debug_read(&new, &after);

	if (!status)
		compare_types(before, after, &changes, &n);
	for (size_t i = 0; i < n; i++)
		printf("%s:%s: %s\n", changes[i].kind, changes[i].name, changes[i].detail);
	type_changes_free(changes, n);
	debug_free(before);
	debug_free(after);
	return status;
}

static struct tree tree;

static int users(char **args, bool shipped)
{
	static struct build build;
	AUTO(strings_free) struct strings unknown = {};
	AUTO_FREE bool *chosen = NULL;
	int status = open_build_tree(&tree, args[0]) ?:
		     kernel_add(&build.kernel, tree.vmlinux, IMAGE_VMLINUX, false);

	chosen = xzalloc(tree.nmembers * sizeof(*chosen));
	tree.includes = shipped ? "" : NULL;
	build.tree = tree;
	status = status ?: find_users(&build, args[1], args[2], chosen, &unknown);
	for (size_t i = 0; i < tree.nmembers; i++)
		if (chosen[i])
			puts(tree.members[i].target);
	for (size_t i = 0; i < unknown.n; i++)
		printf("unknown: %s\n", unknown.v[i]);
	return status;
}

static int effect(char **args)
{
	AUTO(strings_free) struct strings sources = {};
	AUTO_FREE char *path = NULL, *why = NULL, *list = NULL;
	static const char * const names[] = { "nothing", "maybe", "build" };
	struct change change = { .path = args[1] };
	int status = open_build_tree(&tree, args[0]);
	mode_t mode;

	path = format("%s/%s", tree.source ?: "", change.path);
	status = status ?: file_read(path, SIZE_MAX, &change.before, &mode) ?:
		 file_read(args[2], SIZE_MAX, &change.after, &mode);
	if (!status) {
		fputs(names[effect_of_other_file(&tree, &change, &sources, &why)], stdout);
		list = strings_join(&sources, " ");
		printf(" [%s] %s\n", list, why ?: "");
	}
	blob_free(&change.before);
	blob_free(&change.after);
	return status;
}

static int run_in(const char *dir, void *args)
{
	if (!chdir(dir))
		execvp(*(char **)args, args);
	return ST_FAILED;
}

int main(int argc, char **argv)
{
	const char *command = argc > 2 ? argv[1] : "";

	if (!strcmp(command, "symbols"))
		return symbols(argv + 2);
	if (!strcmp(command, "types") && argc == 4)
		return types(argv + 2);
	if (!strcmp(after_prefix(command, "shipped-") ?: command, "users") && argc == 5)
		return users(argv + 2, *command == 's');
	if (!strcmp(command, "effect") && argc == 5)
		return effect(argv + 2);
	if (strcmp(command, "scratch"))
		return ST_USAGE;
	clean_environment();
	return run_with_scratch_dir(run_in, argv + 2);
}
