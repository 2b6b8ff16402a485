// SPDX-License-Identifier: GPL-2.0
/*
 * The skeleton's source is embedded in this program, so it is never missing or of another version.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/skeleton.h"
#include "debug/debug.h"
#include "tree/compile_cache.h"
#include "tree/digest.h"
#include "tree/results.h"
#include "tree/words.h"

EMBED(skeleton_c, "skeleton/skeleton.c");
EMBED(skeleton_h, "skeleton/skeleton.h");
EMBED(skeleton_peers, "skeleton/peers.h");
EMBED(skeleton_poke, "skeleton/poke.h");
EMBED(skeleton_stores, "skeleton/stores.h");
EMBED(skeleton_wchan, "skeleton/wchan.h");
EMBED(skeleton_resident, "skeleton/resident.h");
EMBED(skeleton_variables, "skeleton/variables.h");
EMBED(skeleton_kbuild, "skeleton/Kbuild");
EMBED(klpctl_h, "include/klpctl.h");

/* The skeleton is built under this name, which is as long as any, so that patches can share it. */
#define PLACEHOLDER "klpctl_skeleton_whose_name_is_filled_in_for_each_patch0"

static const struct {
	const char *name, *text;
} sources[] = {
	{ PLACEHOLDER ".c", skeleton_c },
	{ "skeleton.h", skeleton_h },
	{ "peers.h", skeleton_peers },
	{ "poke.h", skeleton_poke },
	{ "resident.h", skeleton_resident },
	{ "stores.h", skeleton_stores },
	{ "variables.h", skeleton_variables },
	{ "wchan.h", skeleton_wchan },
	{ "Kbuild", skeleton_kbuild },
};

static int write_file(const char *dir, const char *name, const char *text)
{
	AUTO_FREE char *path = format("%s/%s", dir, name);

	if (mkdir(dir, 0755) && errno != EEXIST)
		return fail_errno(errno, "make", dir);
	return path_write(path, text, strlen(text));
}

int write_klpctl_header(const struct build *build)
{
	AUTO_FREE char *dir = format("%s/include", build->scratch);

	return write_file(dir, "klpctl.h", klpctl_h);
}

static int run_kbuild(const struct build *build, const char *dir)
{
	AUTO(strings_free) struct strings argv = {};
	AUTO(blob_free) struct blob output = {};

	tree_start_make(&build->tree, &argv);
	*APPEND(argv.v, argv.n) = format("M=%s", dir);
	/*
	 * Without MO=, Linux 6.13 and later may write the module's files into a copied or moved
	 * tree.
	 */
	*APPEND(argv.v, argv.n) = format("MO=%s", dir);
	strings_add(&argv, "KLPCTL_NAME=" PLACEHOLDER);
	/* These features would put the scratch directory's name into the module, or are slow. */
	split_blanks("KASAN_SANITIZE=n UBSAN_SANITIZE=n LDFLAGS_MODULE=--build-id=none", &argv);
	split_blanks("CONFIG_DEBUG_INFO_BTF_MODULES=", &argv);
	if (build->types)
		strings_add(&argv, "CFLAGS_MODULE=-gdwarf-4");
	/* The builder defines the unresolved symbols later. Weak ones would need a GOT on arm64. */
	split_blanks("KBUILD_MODPOST_WARN=1 -j2 modules", &argv);
	if (run_program(&argv, NULL, &output))
		return fail_with_output(ST_FAILED, "kbuild cannot make a module", &output);
	return ST_OK;
}

/*
 * Read kbuild's objtool command, and adapt it to a single unit. Without --ibt no endbr is sealed,
 * which is safe. --prefix is dropped because the builder adds the padding symbols itself.
 */
static void read_objtool(struct build *build, const char *text)
{
	AUTO(strings_free) struct strings words = {};

	split_blanks(text, &words);
	for (size_t i = 0; i < words.n; i++)
		if (strcmp(words.v[i], "--ibt") && strcmp(words.v[i], "--werror") &&
		    !after_prefix(words.v[i], "--prefix"))
			strings_add(&build->skeleton.objtool, words.v[i]);
	if (words.n)
		strings_add(&build->skeleton.objtool, "--module");
}

static int read_layout(struct skeleton *skeleton)
{
	AUTO(image_close) struct image image = {};
	int status = image_open(&image, skeleton->file, IMAGE_PATCH);

	for (size_t i = 0; !status && i < image.nsyms; i++) {
		const Elf64_Sym *sym = &image.syms[i];

		if (strcmp(symbol_name(&image, sym), "klpctl_layout") ||
		    sym->st_size != sizeof(skeleton->layout))
			continue;
		memcpy(&skeleton->layout, symbol_section(&image, sym)->data + sym->st_value,
		       sym->st_size);
		return ST_OK;
	}
	return status ?: fail(ST_FAILED, "%s has no klpctl_layout", skeleton->file);
}

/* The CRCs are copied from the kernel, so they cannot tell if struct module or the like differs. */
static int check_types(const struct build *build)
{
	AUTO(image_close) struct image image = {};
	AUTO_FREE char *problem = NULL;
	struct debug *debug = NULL;
	int status;

	if (!build->types)
		return ST_OK;
	status = image_open(&image, build->skeleton.file, IMAGE_PATCH) ?: debug_read(&image, &debug);
	problem = compare_with_kernel(build->types, VMLINUX, debug, NULL);
	debug_free(debug);
	return problem ? fail(ST_OTHER_BASE, "no module can be made from this source: %s", problem) :
			 status;
}

/* Check the formats of the table entries that the builder parses. Others need only a size. */
static int check_formats(struct build *build)
{
	const struct arch *arch = build->tree.config.arch;
	const struct layout *layout = &build->skeleton.layout;

	build->skeleton.formats = (struct formats){ arch, layout->bug_size, layout->fixup_size };
	if (layout->alternative_size != arch->machine->alternative.size ||
	    (layout->jump_size && layout->jump_size != JUMP_SIZE) ||
	    (layout->orc_size && layout->orc_size != ORC_SIZE))
		return fail(ST_UNSUPPORTED,
			    "Linux %s has alternatives, static keys or ORC in a format that the builder does not know",
			    build->tree.release);
	return ST_OK;
}

/* Set @result to kbuild's objtool command with its NUL, and then the module. */
static int compile_skeleton(const struct build *build, struct blob *result)
{
	AUTO_FREE char *dir = format("%s/skeleton", build->scratch);
	AUTO_FREE char *module = format("%s/" PLACEHOLDER ".ko", dir);
	AUTO_FREE char *objtool = format("%s/objtool.command", dir);
	AUTO(blob_free) struct blob command = {}, file = {};
	int status = ST_OK;

	for (size_t i = 0; !status && i < ARRAY_SIZE(sources); i++)
		status = write_file(dir, sources[i].name, sources[i].text);
	status = status ?: run_kbuild(build, dir);
	if (status)
		return status;
	if (!read_quietly(objtool, &command) || !read_quietly(module, &file))
		return fail_errno(errno, "read", dir);
	blob_add(result, command.data, command.size + 1);
	blob_add(result, file.data, file.size);
	return ST_OK;
}

/*
 * The build ID stands for the headers and the configuration, unless the tree is doubted. Returns
 * NULL for no caching.
 */
static char *key_of_skeleton(const struct build *build)
{
	const char *id = kernel_target(&build->kernel, VMLINUX)->image.build_id;
	AUTO(blob_free) struct blob material = {};

	if (!id || !toolchain_digest())
		return NULL;
	digest_add(&material, toolchain_digest());
	digest_add(&material, id);
	digest_add(&material, build->tree.release);
	digest_add(&material, build->tree.doubted ? build->tree.stamp : "");
	for (size_t i = 0; i < ARRAY_SIZE(sources); i++)
		digest_add(&material, sources[i].text);
	return digest_of(material.data, material.size);
}

static int make_skeleton(struct build *build)
{
	AUTO_FREE char *key = key_of_skeleton(build);
	AUTO(blob_free) struct blob result = {};
	char name[sizeof(PLACEHOLDER)] = {}, *module, *end;

	if (!key || !results_get(key, &result)) {
		int status = compile_skeleton(build, &result);

		if (status)
			return status;
		if (key)
			results_put(key, &result);
	}
	read_objtool(build, result.data);
	module = strchr(result.data, 0) + 1;
	end = result.data + result.size;
	snprintf(name, sizeof(name), "%s", build->request->name);
	for (char *at = module; (at = memmem(at, end - at, PLACEHOLDER, strlen(PLACEHOLDER))); at++)
		memcpy(at, name, sizeof(name));
	build->skeleton.file = format("%s/skeleton.ko", build->scratch);
	return path_write(build->skeleton.file, module, end - module) ?:
	       read_layout(&build->skeleton) ?: check_formats(build) ?: check_types(build);
}

int skeleton_make(struct build *build)
{
	struct skeleton *skeleton = &build->skeleton;

	pthread_mutex_lock(&skeleton->lock);
	if (!skeleton->made) {
		skeleton->made = true;
		skeleton->status = make_skeleton(build);
	}
	pthread_mutex_unlock(&skeleton->lock);
	return skeleton->status;
}
