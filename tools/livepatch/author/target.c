// SPDX-License-Identifier: GPL-2.0
/*
 * Index the symbols of vmlinux and modules in kallsyms order, so that sympos matches the kernel's.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "author/target.h"
#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"

bool is_init_section(const char *name)
{
	return after_prefix(name, ".init");
}

/* Every unstripped module has static variables, at least for its .modinfo entries. */
bool is_stripped(const struct image *image)
{
	for (size_t i = 1; i < image->nsyms; i++)
		if (image->syms[i].st_info == ELF64_ST_INFO(STB_LOCAL, STT_OBJECT))
			return false;
	return true;
}

static int compare_definitions(const void *a, const void *b)
{
	const struct definition *x = a, *y = b;

	return strcmp(x->name, y->name) ?: y->listed - x->listed ?:
	       (x->order > y->order) - (x->order < y->order);
}

/* kallsyms orders vmlinux by address, and a module's non-init symbols by symbol index. */
static void index_symbols(struct target *target, bool is_vmlinux)
{
	const struct image *image = &target->image;
	const char *file = NULL;
	size_t unit = 0;

	for (size_t i = 1; i < image->nsyms; i++) {
		const Elf64_Sym *sym = &image->syms[i];
		const struct section *sec = symbol_section(image, sym);
		const char *name = symbol_name(image, sym);

		if (ELF64_ST_TYPE(sym->st_info) == STT_FILE) {
			file = *name ? basename(name) : NULL;
			unit = file ? i : 0;
			target->names_files = true;
		}
		if (!sec || !*name || !(sec->hdr.sh_flags & SHF_ALLOC))
			continue;
		*APPEND(target->defs, target->ndefs) = (struct definition){
			.name = name,
			.file = ELF64_ST_BIND(sym->st_info) == STB_LOCAL ? file : NULL,
			.unit = ELF64_ST_BIND(sym->st_info) == STB_LOCAL ? unit : 0,
			.sym = sym,
			.section = sec,
			.order = is_vmlinux ? sym->st_value : i,
			.listed = is_vmlinux || !is_init_section(sec->name),
		};
	}
	if (target->ndefs)
		qsort(target->defs, target->ndefs, sizeof(*target->defs), compare_definitions);
}

void kernel_add_image(struct kernel *kernel, struct image *image, bool named)
{
	struct target *target = xzalloc(sizeof(*target));

	*target = (struct target){ .image = *image, .named = named, .next = kernel->targets };
	*image = (struct image){};
	index_symbols(target, target->image.hdr.e_type != ET_REL);
	kernel->targets = target;
}

int check_machine(const struct kernel *kernel, const struct image *image)
{
	const struct image *other = kernel->targets ? &kernel->targets->image : image;

	if (other->machine == image->machine)
		return ST_OK;
	return fail(ST_BAD_FILE, "%s: is built for %s, but %s for %s", image->path,
		    image->machine->name, other->path, other->machine->name);
}

int kernel_add(struct kernel *kernel, const char *path, enum image_kind kind, bool named)
{
	AUTO(image_close) struct image image = {};
	int status = image_open(&image, path, kind);
	const struct target *existing;

	if (status)
		return status;
	status = check_machine(kernel, &image);
	if (status)
		return status;
	existing = kernel_target(kernel, image.name);
	if (!existing)
		kernel_add_image(kernel, &image, named);
	else if (strcmp(existing->image.build_id ?: "", image.build_id ?: ""))
		return fail(ST_USAGE, "%s and %s are different builds of %s", existing->image.path,
			    path, image.name);
	return ST_OK;
}

struct target *kernel_target(const struct kernel *kernel, const char *object)
{
	struct target *target = kernel->targets;

	while (target && strcmp(target->image.name, object))
		target = target->next;
	return target;
}

const struct definition *target_seek(const struct target *target, const char *name)
{
	size_t low = 0, high = target->ndefs;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (strcmp(target->defs[middle].name, name) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low < target->ndefs ? &target->defs[low] : NULL;
}

size_t target_find(const struct target *target, const char *name, const struct definition **first)
{
	const struct definition *def = target_seek(target, name);

	*first = def;
	if (!def)
		return 0;
	while (def < target->defs + target->ndefs && def->listed && !strcmp(def->name, name))
		def++;
	return def - *first;
}

static bool target_exports(const struct target *target, const char *name)
{
	AUTO_FREE char *entry = format("__ksymtab_%s", name);
	const struct definition *def;

	return target_find(target, entry, &def);
}

static int compare_exports(const void *a, const void *b)
{
	return strcmp(((const struct export *)a)->name, ((const struct export *)b)->name);
}

/* Each line of Module.symvers is "CRC, symbol, module, kind, namespace", separated by tabs. */
int kernel_add_symvers(struct kernel *kernel, const char *path)
{
	AUTO_FREE char *text = file_text(path);
	char *rest = text, *line;

	if (!text)
		return fail(ST_BAD_FILE, "%s: %s", path, strerror(errno));
	for (size_t number = 1; (line = strsep(&rest, "\n")); number++) {
		char *crc = strsep(&line, "\t"), *name = strsep(&line, "\t");
		char *owner = strsep(&line, "\t");

		if (!*crc && !name)
			continue;
		if (!line || !after_prefix(crc, "0x") || !after_prefix(line, "EXPORT_"))
			return fail(ST_BAD_FILE,
				    "%s: line %zu is not in the format of Module.symvers",
				    path, number);
		*APPEND(kernel->exports, kernel->nexports) =
			(struct export){ format("%s", name), module_name_of(owner) };
	}
	if (kernel->nexports)
		qsort(kernel->exports, kernel->nexports, sizeof(*kernel->exports), compare_exports);
	return ST_OK;
}

const char *kernel_exporter(const struct kernel *kernel, const char *name)
{
	const struct export key = { .name = (char *)name }, *export = NULL;

	for (const struct target *target = kernel->targets; target; target = target->next)
		if (target_exports(target, name))
			return target->image.name;
	if (kernel->nexports)
		export = bsearch(&key, kernel->exports, kernel->nexports, sizeof(key),
				 compare_exports);
	return export ? export->owner : NULL;
}

void list_dependencies(const struct kernel *kernel, const char *module, struct strings *names)
{
	const struct target *target = kernel_target(kernel, module);
	const char *depends = target ? image_modinfo(&target->image, "depends") : NULL;
	AUTO_FREE char *list = format("%s", depends ?: "");

	for (char *rest = list, *entry; (entry = strsep(&rest, ","));) {
		AUTO_FREE char *name = module_name_of(entry);

		if (is_module_name(name) && !strings_have(names, name))
			strings_add(names, name);
	}
}

bool kernel_has_late_keys(const struct kernel *kernel)
{
	const struct target *vmlinux = kernel_target(kernel, VMLINUX);
	const struct definition *def;

	return vmlinux && target_find(vmlinux, LATE_KEY, &def) == 1;
}

void kernel_free(struct kernel *kernel)
{
	for (struct target *target; (target = kernel->targets); free(target)) {
		kernel->targets = target->next;
		image_close(&target->image);
		free(target->defs);
	}
	for (size_t i = 0; i < kernel->nexports; i++) {
		free(kernel->exports[i].name);
		free(kernel->exports[i].owner);
	}
	free(kernel->exports);
	free(kernel->dir);
	free(kernel->release);
}
