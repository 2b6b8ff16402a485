// SPDX-License-Identifier: GPL-2.0
/* Read the members of vmlinux and of each module from the files that kbuild leaves behind. */
#include <errno.h>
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
#include "tree/build_tree.h"
#include "tree/recipe.h"
#include "tree/words.h"

#define FIRST_SOURCE "init/main.c"

bool is_build_tree(const char *dir)
{
	AUTO_FREE char *path = format("%s/vmlinux.a", dir);

	return !access(path, F_OK);
}

static char *text_in(const struct tree *tree, const char *name)
{
	AUTO_FREE char *path = format("%s/%s", tree->build, name);

	return file_text(path);
}

static void add_members(struct tree *tree, const char *list, const char *object)
{
	AUTO(strings_free) struct strings targets = {};

	split_blanks(list, &targets);
	for (size_t i = 0; i < targets.n; i++)
		tree_add_member(tree, targets.v[i], object, NULL, NULL);
}

static int add_vmlinux(struct tree *tree)
{
	AUTO(blob_free) struct blob output = {};

	if (run_words(tree->build, &output, "ar", "t", "vmlinux.a", NULL))
		return fail_with_output(ST_BAD_FILE, "cannot list vmlinux.a", &output);
	add_members(tree, output.data, VMLINUX);
	return ST_OK;
}

static int add_modules(struct tree *tree)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO_FREE char *order = text_in(tree, "modules.order");

	if (!order)
		return fail(ST_BAD_FILE, "%s has no modules.order: run 'make modules' there",
			    tree->build);
	split_blanks(order, &modules);
	for (size_t i = 0; i < modules.n; i++) {
		int stem = (strrchr(modules.v[i], '.') ?: modules.v[i]) - modules.v[i];
		AUTO_FREE char *list = format("%.*s.mod", stem, modules.v[i]);
		AUTO_FREE char *file = format("%s/%.*s.ko", tree->build, stem, modules.v[i]);
		AUTO_FREE char *parts = text_in(tree, list);
		AUTO_FREE char *name = module_name_of(file);

		if (!parts)
			return fail(ST_BAD_FILE, "%s/%s: %s", tree->build, list, strerror(errno));
		tree_add_module(tree, file);
		add_members(tree, parts, name);
	}
	return ST_OK;
}

/* vmlinux includes the vDSO as a binary blob, so find its object files by their commands. */
static void add_vdso(struct tree *tree, const char *dir)
{
	AUTO(strings_free) struct strings names = {};
	AUTO_FREE char *path = format("%s/%s", tree->build, dir);

	file_list(path, &names);
	for (size_t i = 0; i < names.n; i++) {
		AUTO_FREE char *saved = format("%s/.%s.cmd", dir, names.v[i]);
		AUTO_FREE char *target = format("%s/%s", dir, names.v[i]);
		AUTO_FREE char *command = ends_with(target, ".o") ? text_in(tree, saved) : NULL;

		if (command && strstr(command, " -DBUILD_VDSO"))
			tree_add_member(tree, target, VMLINUX, NULL, IMAGE_NAME_VDSO);
	}
}

/* The hypervisor is one member of vmlinux.a, so read its object files from its link command. */
static int add_hypervisor(struct tree *tree, const char *target)
{
	AUTO(recipe_free) struct recipe link = {};
	AUTO_FREE char *path = format("%s/%s", tree->build, target);
	int status = access(path, F_OK) ? ST_OK :
		     recipe_load(tree, &(struct member){ (char *)target }, &link);

	if (link.input)
		strings_add(&link.flags, link.input);
	for (size_t i = 0; !status && i < link.flags.n; i++)
		if (ends_with(link.flags.v[i], ".o"))
			tree_add_member(tree, link.flags.v[i], VMLINUX, NULL,
					IMAGE_NAME_HYPERVISOR);
	return status;
}

static int add_embedded_images(struct tree *tree)
{
	const struct arch *arch = tree->config.arch;

	for (const char * const *dir = arch->vdso_dirs; *dir; dir++)
		add_vdso(tree, *dir);
	return arch->hypervisor ? add_hypervisor(tree, arch->hypervisor) : ST_OK;
}

/*
 * Find the compiler and the source directory from the command of init/main.o, which always exists.
 */
static int find_source(struct tree *tree)
{
	AUTO(recipe_free) struct recipe recipe = {};
	AUTO_FREE char *path = NULL;
	int status = recipe_load(tree, &(struct member){ "init/main.o" }, &recipe);

	if (status)
		return status;
	if (!path_ends_with(recipe.input, FIRST_SOURCE))
		return fail(ST_BAD_FILE, "%s: init/main.o was not made from " FIRST_SOURCE,
			    tree->build);
	tree->cc = strings_join(&(struct strings){ recipe.flags.v, recipe.ncompiler }, " ");
	tree->prefix = format("%.*s", (int)(strlen(recipe.input) - strlen(FIRST_SOURCE)),
			      recipe.input);
	path = *tree->prefix == '/' ? format("%s", tree->prefix) :
				      format("%s/%s", tree->build, tree->prefix);
	tree->source = realpath(path, NULL);
	if (!tree->source)
		return fail(ST_BAD_FILE, "the source of %s, %s: %s", tree->build, path,
			    strerror(errno));
	return ST_OK;
}

int open_build_tree(struct tree *tree, const char *dir)
{
	AUTO_FREE char *config = format("%s/.config", dir);

	*tree = (struct tree){ .build = realpath(dir, NULL) };
	if (!tree->build)
		return fail(ST_BAD_FILE, "%s: %s", dir, strerror(errno));
	tree->release = text_in(tree, "include/config/kernel.release");
	if (!is_build_tree(dir) || !tree->release)
		return fail(ST_BAD_FILE,
			    "%s: no kernel was built here; for one from Debian's packages, use --release",
			    dir);
	tree->vmlinux = format("%s/vmlinux", tree->build);
	return config_read(&tree->config, config) ?: tree_complete(tree) ?: find_source(tree) ?:
	       add_embedded_images(tree) ?: add_vmlinux(tree) ?: add_modules(tree) ?:
	       tree_complete(tree);
}
