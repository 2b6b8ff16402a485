// SPDX-License-Identifier: GPL-2.0
/*
 * Write the copies to an object file, link that with the skeleton using ld, and then create the
 * livepatch symbols and relocations as "klpctl link" does.
 */
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "author/rewrite.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/modinfo.h"
#include "builder/write_module.h"
#include "extract/emit.h"
#include "extract/shipped.h"

#define MODULE_SIZE_MAX ((size_t)256 << 20)

static int write_copies(struct build *build, const char *path)
{
	struct plan *plan = &build->plan;
	AUTO(lifetime_free) struct lifetime lifetime = {};
	AUTO(blob_free) struct blob file = {};
	struct maker maker = { .filler = *build->tree.config.arch->trap };

	find_lifetime(plan, &lifetime);
	if (lifetime.resident_for)
		add_warning(&plan->findings,
			    "the kernel may keep a pointer to %s, so the patch's module is resident: remove it with 'klpctl unload', as rmmod cannot",
			    name_of(lifetime.resident_for));
	emit_copies(plan, &maker);
	emit_klp_tables(plan, &lifetime, &build->skeleton.layout, !build->request->stack, &maker);
	add_modinfo(build, &maker);
	maker_section(&maker, ".note.GNU-stack", 0);
	return maker_finish(&maker, &plan->units[0]->after.image.hdr, &file) ?:
	       path_write(path, file.data, file.size);
}

static int link_with_skeleton(const struct build *build, const char *copies, const char *path)
{
	AUTO_FREE char *ld = tree_tool(&build->tree, "ld");
	AUTO(blob_free) struct blob output = {};

	if (run_words(NULL, &output, ld, "-r", "-S", "--build-id=sha1", "-o", path,
		      build->skeleton.file, copies, NULL))
		return fail_with_output(ST_FAILED, "cannot link the module", &output);
	return ST_OK;
}

/* Return the sympos of the global symbol that the skeleton means by @symbol, which has none. */
static unsigned long skeleton_sympos(const struct link *link, const char *symbol)
{
	const struct target *vmlinux = kernel_target(link->kernel, VMLINUX);
	const struct definition *def = global_definition(vmlinux, strrchr(symbol, '.') + 1);

	return def ? sympos_of(vmlinux, def) : 0;
}

/* If the symbol's name is "klp$OBJECT$SYMBOL", bind it as that says; see BINDING_PREFIX. */
static void bind_symbol(struct link *link, size_t symbol)
{
	const char *object = after_prefix(symbol_name(link->patch, &link->patch->syms[symbol]),
					  BINDING_PREFIX);

	for (size_t i = 0; object && i < link->objects.n; i++) {
		const char *rest = after_prefix(object, link->objects.v[i]);

		if (rest && *rest == '$')
			link->bindings[symbol] = (struct binding){
				link->objects.v[i],
				strchr(rest, ',') ? format("%s", rest + 1) :
					format("%s,%lu", rest + 1, skeleton_sympos(link, rest)),
			};
	}
}

static int bind_all(const struct build *build, const char *path, struct blob *file)
{
	AUTO(image_close) struct image image = {};
	AUTO(link_end) struct link link = {};
	int status = image_open(&image, path, IMAGE_PATCH);

	if (status)
		return status;
	link_begin(&link, &image, &build->kernel);
	if (!link.tables.funcs_known)
		return fail(ST_CANNOT_PATCH,
			    "the patch has more objects or functions than the kernel accepts");
	for (size_t i = 1; i < image.nsyms; i++)
		bind_symbol(&link, i);
	return link_rewrite(&link, file);
}

static char *sign_file_path(const struct build *build)
{
	return format("%s/scripts/sign-file", build->tree.build);
}

int check_signing(const struct build *build)
{
	AUTO_FREE char *signer = sign_file_path(build);

	if (build->request->key &&
	    (!config_has(&build->tree.config, "MODULE_SIG_HASH") || access(signer, X_OK)))
		return fail(ST_UNSUPPORTED, "--sign: Linux %s was built without CONFIG_MODULE_SIG",
			    build->tree.release);
	return ST_OK;
}

static int add_signature(const struct build *build, struct blob *file)
{
	const struct request *request = build->request;
	AUTO_FREE char *path = format("%s/signed.ko", build->scratch);
	AUTO_FREE char *signer = sign_file_path(build);
	AUTO(blob_free) struct blob output = {};
	int status = path_write(path, file->data, file->size);
	mode_t mode;

	if (status)
		return status;
	if (run_words(NULL, &output, signer, "--",
		      config_value(&build->tree.config, "MODULE_SIG_HASH"), request->key,
		      request->cert, path, NULL))
		return fail_with_output(ST_BAD_FILE, "cannot sign with that key and certificate",
					&output);
	blob_free(file);
	return file_read(path, MODULE_SIZE_MAX, file, &mode);
}

int write_module(struct build *build)
{
	AUTO_FREE char *copies = format("%s/copies.o", build->scratch);
	AUTO_FREE char *joined = format("%s/joined.ko", build->scratch);
	AUTO(blob_free) struct blob file = {};
	mode_t mask = umask(0);

	umask(mask);
	return write_copies(build, copies) ?: link_with_skeleton(build, copies, joined) ?:
	       bind_all(build, joined, &file) ?:
	       (build->request->key ? add_signature(build, &file) : ST_OK) ?:
	       file_replace(build->request->output, &file, 0666 & ~mask);
}
