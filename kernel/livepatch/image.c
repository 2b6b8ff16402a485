// SPDX-License-Identifier: GPL-2.0
/* Checks on a patch module's ELF image: its livepatch sections, and the builds it is for. */

#include <linux/buildid.h>
#include <linux/hex.h>

#include "arch.h"

/* The section that names the builds that a patch is for, in strings of the form "object=hex". */
#define KLP_BUILD_IDS		".klp.build_ids"
#define KLP_BUILD_ID_DIGITS	(2 * BUILD_ID_SIZE_MAX)

struct klp_image {
	const char *patch;
	const Elf_Shdr *sechdrs;
	unsigned int nr_sections;
	const char *secstrings;
	const Elf_Shdr *symtab;
};

/* The loader acts on these sections once, so relocations that wait for a module come too late. */
static const char *const klp_early_sections[] = {
	"__jump_table", ".static_call_sites", ".altinstructions", ".altinstr_replacement",
	".parainstructions", "__ex_table", "__mcount_loc", "__tracepoints_ptrs",
};

static const char *klp_section_name(const struct klp_image *image, const Elf_Shdr *sec)
{
	return sec->sh_type == SHT_NULL ? "" : image->secstrings + sec->sh_name;
}

static bool klp_holds_strings(const Elf_Shdr *sec)
{
	return sec->sh_size && !((const char *)sec->sh_addr)[sec->sh_size - 1];
}

static bool klp_is_rodata(const struct klp_image *image, const Elf_Shdr *sec)
{
	return (sec->sh_flags & (SHF_ALLOC | SHF_WRITE | SHF_EXECINSTR)) == SHF_ALLOC ||
	       !strcmp(klp_section_name(image, sec), ".data..ro_after_init");
}

static const char *klp_section_error(const struct klp_image *image, const Elf_Shdr *sec,
				     char object[MODULE_NAME_LEN])
{
	const char *error = klp_parse_section(klp_section_name(image, sec), object);
	const char *target;

	if (error)
		return error;
	if (sec->sh_type != SHT_RELA || sec->sh_size % sizeof(Elf_Rela))
		return "it is not a whole number of RELA entries";
	if (!(sec->sh_flags & SHF_RELA_LIVEPATCH))
		return "it lacks SHF_RELA_LIVEPATCH";
	if (!sec->sh_info || sec->sh_info >= image->nr_sections)
		return "the section that it applies to does not exist";
	if (!strcmp(object, KLP_VMLINUX))
		return NULL;

	if (!(sec->sh_flags & SHF_ALLOC))
		return "it lacks SHF_ALLOC";
	target = klp_section_name(image, &image->sechdrs[sec->sh_info]);
	if (match_string(klp_early_sections, ARRAY_SIZE(klp_early_sections), target) >= 0)
		return "only vmlinux relocations may apply to a special section";
	if (!KLP_RELOCATES_RODATA && klp_is_rodata(image, &image->sechdrs[sec->sh_info]))
		return "on this architecture, only vmlinux relocations may apply to read-only data";
	return NULL;
}

/* Why @rela is invalid, or NULL. Sets *@name to its symbol's name, if that is a valid string. */
static const char *klp_rela_error(const struct klp_image *image, const Elf_Shdr *sec,
				  const Elf_Rela *rela, const char *object, const char **name)
{
	const Elf_Shdr *strtab = &image->sechdrs[image->symtab->sh_link];
	const Elf_Shdr *target = &image->sechdrs[sec->sh_info];
	const Elf_Sym *sym = (const Elf_Sym *)image->symtab->sh_addr;
	struct klp_sym_name parts;
	const char *error;

	if (ELF_R_SYM(rela->r_info) >= image->symtab->sh_size / sizeof(*sym))
		return "a relocation's symbol does not exist";
	sym += ELF_R_SYM(rela->r_info);
	if (!klp_holds_strings(strtab) || sym->st_name >= strtab->sh_size)
		return "a symbol's name is outside the string table";
	*name = (const char *)strtab->sh_addr + sym->st_name;

	if (rela->r_offset >= target->sh_size)
		return "its relocation is outside the section that it applies to";
	if (sym->st_shndx != SHN_LIVEPATCH)
		return "it is not marked SHN_LIVEPATCH";
	error = klp_parse_symbol(*name, &parts);
	if (error)
		return error;
	/* Nothing would take such a relocation back when the module leaves. */
	if (!strcmp(object, KLP_VMLINUX) && strcmp(parts.object, KLP_VMLINUX))
		return "a section for vmlinux cannot use a module's symbol";
	return NULL;
}

static int klp_check_section(const struct klp_image *image, const Elf_Shdr *sec)
{
	const Elf_Rela *relas = (const Elf_Rela *)sec->sh_addr;
	const char *name = klp_section_name(image, sec);
	struct klp_where where = { image->patch };
	char object[MODULE_NAME_LEN];
	const char *error, *symbol = "";

	error = klp_section_error(image, sec, object);
	for (size_t i = 0; !error && i < sec->sh_size / sizeof(*relas); i++) {
		symbol = "";
		error = klp_rela_error(image, sec, &relas[i], object, &symbol);
	}
	if (!error)
		return 0;
	return klp_refuse(-EINVAL, &where, "section '%*pEhp'%s%*pEhp%s: %s", KLP_QUOTE(name),
			  *symbol ? ": symbol '" : "", KLP_QUOTE(symbol), *symbol ? "'" : "",
			  error);
}

/* The string of @sec that follows @string, or the first if that is NULL. */
static const char *klp_next_string(const Elf_Shdr *sec, const char *string)
{
	const char *first = (const char *)sec->sh_addr;

	string = string ? string + strlen(string) + 1 : first;
	return string < first + sec->sh_size ? string : NULL;
}

static bool klp_build_ids_valid(const Elf_Shdr *sec)
{
	if (sec->sh_type != SHT_PROGBITS || !(sec->sh_flags & SHF_ALLOC) || !klp_holds_strings(sec))
		return false;
	for (const char *entry = NULL; (entry = klp_next_string(sec, entry));) {
		const char *id = strchr(entry, '=');
		size_t digits = id ? strspn(++id, "0123456789abcdef") : 0;

		/* Empty strings are padding. */
		if (*entry && (!digits || id[digits] || digits % 2 || digits > KLP_BUILD_ID_DIGITS))
			return false;
	}
	return true;
}

/* Compare @build_id with the one that @sec has for the object, if it has one. */
static int klp_check_build(const Elf_Shdr *sec, const struct klp_where *where, const u8 *build_id)
{
	char have[KLP_BUILD_ID_DIGITS + 1] = "";

	bin2hex(have, build_id, BUILD_ID_SIZE_MAX);
	for (const char *entry = NULL; (entry = klp_next_string(sec, entry));) {
		size_t len = str_has_prefix(entry, where->object);
		const char *want = entry + len + 1;

		if (!len || entry[len] != '=')
			continue;
		/* The kernel pads a short ID with zeroes. */
		len = strlen(want);
		if (strncmp(want, have, len) || have[len + strspn(have + len, "0")])
			return klp_refuse(-ENOEXEC, where,
					  "linked against build ID %s, but this is build ID %s",
					  want, have);
	}
	return 0;
}

/**
 * klp_check_image - refuse a patch module that is malformed, or for another kernel
 * @pmod: the module, as it is in the file
 * @file: its file, whose section headers the loader has checked and given addresses
 * @symindex: the section of the symbol table
 *
 * Everything that later reads the livepatch sections relies on this.
 *
 * Return: 0, -EINVAL, or -ENOEXEC for another build.
 */
int klp_check_image(const struct module *pmod, const void *file, unsigned int symindex)
{
	const Elf_Ehdr *ehdr = file;
	const Elf_Shdr *sechdrs = file + ehdr->e_shoff;
	const struct klp_image image = {
		.patch = pmod->name,
		.sechdrs = sechdrs,
		.nr_sections = ehdr->e_shnum,
		.secstrings = (const char *)sechdrs[ehdr->e_shstrndx].sh_addr,
		.symtab = &sechdrs[symindex],
	};
	struct klp_where where = { pmod->name };
	int err = 0;

	/* The loader would refuse it with the misleading message that it is loaded already. */
	if (!strcmp(pmod->name, KBUILD_MODNAME))
		return klp_refuse(-EINVAL, &where,
				  "the core's parameters have that name in /sys/module; give the module another");

	for (const Elf_Shdr *sec = sechdrs + 1; !err && sec < sechdrs + ehdr->e_shnum; sec++) {
		const char *name = klp_section_name(&image, sec);

		if (sec->sh_flags & SHF_RELA_LIVEPATCH || strstarts(name, KLP_RELA_PREFIX)) {
			err = klp_check_section(&image, sec);
		} else if (!strcmp(name, KLP_BUILD_IDS)) {
			if (!klp_build_ids_valid(sec))
				return klp_refuse(-EINVAL, &where, "section '%s' is malformed",
						  name);
			err = klp_check_build(sec, &(struct klp_where){ pmod->name, KLP_VMLINUX },
					      vmlinux_build_id);
		}
	}
	return err;
}

/* Move *@sec, which starts as NULL, to the next section @name of the patch module @pmod, if any. */
bool klp_next_section(const struct module *pmod, const char *name, const Elf_Shdr **sec)
{
	const struct klp_modinfo *info = pmod->klp_info;
	const struct klp_image image = { .secstrings = info->secstrings };
	const Elf_Shdr *next = *sec ?: info->sechdrs;

	while (++next < info->sechdrs + info->hdr.e_shnum) {
		if (!strcmp(klp_section_name(&image, next), name)) {
			*sec = next;
			return true;
		}
	}
	return false;
}

/* Return -ESTALE, and log why, if @patch was linked against another build of @mod. */
int klp_check_module_build(const struct klp_patch_rec *patch, const struct module *mod)
{
	struct klp_where where = { patch->name, mod->name };
	const Elf_Shdr *sec = NULL;

	while (klp_next_section(patch->mod, KLP_BUILD_IDS, &sec)) {
		if (klp_check_build(sec, &where, mod->build_id))
			return -ESTALE;
	}
	return 0;
}

/**
 * klp_find_section_by_name - find a section of a patch module in memory
 * @mod: the patch module, whose init function has been called
 * @name: the section's name
 * @sec_size: gets its size, or 0
 *
 * Return: its address, or NULL if @mod has loaded no such section. That of an
 * init section is good only until the init function returns.
 */
void *klp_find_section_by_name(const struct module *mod, const char *name, size_t *sec_size)
{
	const Elf_Shdr *sec = NULL;

	while (mod->klp_info && klp_next_section(mod, name, &sec)) {
		if (sec->sh_flags & SHF_ALLOC) {
			*sec_size = sec->sh_size;
			return (void *)sec->sh_addr;
		}
	}
	*sec_size = 0;
	return NULL;
}
EXPORT_SYMBOL_GPL(klp_find_section_by_name);
