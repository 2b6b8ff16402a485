// SPDX-License-Identifier: GPL-2.0
/*
 * The skeleton's source is embedded in this program, so it is never missing or of another version.
 */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/skeleton.h"
#include "tree/words.h"

EMBED(skeleton_c, "skeleton/skeleton.c");
EMBED(skeleton_h, "skeleton/skeleton.h");
EMBED(skeleton_poke, "skeleton/poke.h");
EMBED(skeleton_resident, "skeleton/resident.h");
EMBED(skeleton_variables, "skeleton/variables.h");
EMBED(skeleton_kbuild, "skeleton/Kbuild");
EMBED(klpctl_h, "include/klpctl.h");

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
	*APPEND(argv.v, argv.n) = format("KLPCTL_NAME=%s", build->request->name);
	/* These features would put the scratch directory's name into the module, or are slow. */
	split_blanks("KASAN_SANITIZE=n UBSAN_SANITIZE=n LDFLAGS_MODULE=--build-id=none", &argv);
	split_blanks("CONFIG_DEBUG_INFO_BTF_MODULES=", &argv);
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
static int read_objtool(struct build *build, const char *dir)
{
	AUTO_FREE char *path = format("%s/objtool.command", dir);
	AUTO_FREE char *text = file_text(path);
	AUTO(strings_free) struct strings words = {};

	if (!text)
		return fail_errno(errno, "read", path);
	split_blanks(text, &words);
	for (size_t i = 0; i < words.n; i++)
		if (strcmp(words.v[i], "--ibt") && strcmp(words.v[i], "--werror") &&
		    !after_prefix(words.v[i], "--prefix"))
			strings_add(&build->skeleton.objtool, words.v[i]);
	if (words.n)
		strings_add(&build->skeleton.objtool, "--module");
	return ST_OK;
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

int skeleton_make(struct build *build)
{
	struct skeleton *skeleton = &build->skeleton;
	AUTO_FREE char *dir = format("%s/skeleton", build->scratch);
	AUTO_FREE char *source = format("%s.c", build->request->name);

	pthread_mutex_lock(&skeleton->lock);
	if (!skeleton->made) {
		skeleton->made = true;
		skeleton->file = format("%s/%s.ko", dir, build->request->name);
		skeleton->status = write_file(dir, source, skeleton_c) ?:
				   write_file(dir, "skeleton.h", skeleton_h) ?:
				   write_file(dir, "poke.h", skeleton_poke) ?:
				   write_file(dir, "resident.h", skeleton_resident) ?:
				   write_file(dir, "variables.h", skeleton_variables) ?:
				   write_file(dir, "Kbuild", skeleton_kbuild) ?:
				   run_kbuild(build, dir) ?: read_objtool(build, dir) ?:
				   read_layout(skeleton) ?: check_formats(build);
	}
	pthread_mutex_unlock(&skeleton->lock);
	return skeleton->status;
}
