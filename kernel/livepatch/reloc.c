// SPDX-License-Identifier: GPL-2.0
/*
 * Links a patch to the symbols and static keys of its targets. The symbols come from the
 * ".klp.rela" sections, whose form klp_check_image() has checked.
 *
 * A test of a target module's static key has two entries. The one in "__jump_table" names
 * klp_late_key, so the loader reserves the instruction and leaves it alone, and a kernel without
 * that key refuses the patch. The one in ".klp.jump_table.OBJECT" names the real key, once the
 * object's relocations are written.
 */

#include <linux/moduleloader.h>

#include "host.h"

#ifdef HAVE_JUMP_LABEL_LATE

#define KLP_JUMP_TABLE_PREFIX	".klp.jump_table."

/* Patches find it by name, and the loader writes to it. It is never enabled. */
static __used DEFINE_STATIC_KEY_FALSE(klp_late_key);

static bool klp_jump_is_reserved(const struct module *pmod, const struct jump_entry *late)
{
	for (unsigned int i = 0; i < pmod->num_jump_entries; i++) {
		const struct jump_entry *entry = &pmod->jump_entries[i];

		if (jump_entry_code(entry) == jump_entry_code(late))
			return jump_entry_target(entry) == jump_entry_target(late) &&
			       jump_entry_key(entry) == &klp_late_key.key;
	}
	return false;
}

static const char *klp_jump_table_error(const struct module *pmod, const Elf_Shdr *sec)
{
	const struct jump_entry *entries = (const struct jump_entry *)sec->sh_addr;

	if (!(sec->sh_flags & SHF_ALLOC) || sec->sh_size % sizeof(*entries) ||
	    !IS_ALIGNED(sec->sh_addr, __alignof__(*entries)))
		return "it is not a whole number of entries in memory";
	for (size_t i = 0; i < sec->sh_size / sizeof(*entries); i++) {
		unsigned long key = (unsigned long)jump_entry_key(&entries[i]);

		if (!within_module_mem_type(jump_entry_code(&entries[i]), pmod, MOD_TEXT))
			return "a site is outside the code that the patch keeps";
		if (!klp_jump_is_reserved(pmod, &entries[i]))
			return "a site is not in __jump_table under klp_late_key";
		/* An entry that no relocation has written points to itself. */
		if (within_module(key, pmod) || !is_module_address(key))
			return "a key is not in another module";
		cond_resched();
	}
	return NULL;
}

/* Make the patch's tests of the static keys of @obj, which is relocated, follow those keys. */
static int klp_keys_attach(struct klp_object_rec *obj)
{
	char name[sizeof(KLP_JUMP_TABLE_PREFIX) + MODULE_NAME_LEN];
	const struct module *pmod = obj->patch->mod;
	struct klp_where where = klp_where_is(obj, NULL);
	const Elf_Shdr *table = NULL;
	const char *error;

	snprintf(name, sizeof(name), KLP_JUMP_TABLE_PREFIX "%s", obj->name);
	if (obj->keys.start || !klp_next_section(pmod, name, &table))
		return 0;
	error = klp_jump_table_error(pmod, table);
	if (!error && klp_next_section(pmod, name, &table))
		error = "there are two of that name";
	if (error)
		return klp_refuse(-EINVAL, &where, "section '%s': %s", name, error);

	obj->keys.start = (struct jump_entry *)table->sh_addr;
	obj->keys.stop = (struct jump_entry *)(table->sh_addr + table->sh_size);
	jump_label_add_late(&obj->keys);
	return 0;
}

/*
 * Undo klp_keys_attach(), before the relocations are cleared or the record is freed. A retired
 * patch may outlast the keys. That is safe, because only their addresses are compared.
 */
void klp_keys_detach(struct klp_object_rec *obj)
{
	lockdep_assert_held(&klp_mutex);

	if (obj->keys.start)
		jump_label_del_late(&obj->keys);
	obj->keys.start = NULL;
}

#else
/* There is no klp_late_key either, so a patch with such tests has not loaded. */
static int klp_keys_attach(struct klp_object_rec *obj) { return 0; }
void klp_keys_detach(struct klp_object_rec *obj) { }
#endif /* HAVE_JUMP_LABEL_LATE */

/**
 * struct klp_linker - resolves the symbols of one object's sections
 * @where: the patch and the object
 * @patch: its record, unless the object is vmlinux
 * @tab: the object's symbols
 * @other_mod: the last other module that a symbol was in
 * @other_tab: its symbols
 */
struct klp_linker {
	struct klp_where where;
	const struct klp_patch_rec *patch;
	const struct klp_symtab *tab;
	struct module *other_mod;
	struct klp_symtab *other_tab;
};

static int klp_link_symbol(struct klp_linker *linker, Elf_Sym *sym, const char *full_name)
{
	const struct klp_symtab *tab = NULL;
	struct klp_sym_name parts;
	char name[KSYM_NAME_LEN];
	const char *error;
	unsigned long addr;

	if (WARN_ON_ONCE(klp_parse_symbol(full_name, &parts)))
		return -EINVAL;
	strscpy(name, parts.name, parts.len + 1);

	if (!strcmp(parts.object, linker->where.object)) {
		tab = linker->tab;
	} else if (strcmp(parts.object, KLP_VMLINUX)) {
		/* Generated patches reach the modules that their target uses this way. */
		struct module *mod = klp_module_by_name(parts.object);

		if (!mod)
			return klp_refuse(-EINVAL, &linker->where,
					  "symbol '%s': its module '%s' is not loaded",
					  name, parts.object);
		if (mod != linker->other_mod) {
			int err = klp_check_module_build(linker->patch, mod);

			if (err)
				return err;
			kvfree(linker->other_tab);
			linker->other_tab = klp_symtab_create(mod);
			linker->other_mod = mod;
		}
		tab = linker->other_tab;
		if (!tab)
			return klp_refuse(-ENOMEM, &linker->where, "out of memory");
	}

	error = klp_symbol_resolve(tab, name, parts.sympos, &addr);
	if (error)
		return klp_refuse(-EINVAL, &linker->where, "symbol '%s' of '%s': %s",
				  name, parts.object, error);
	sym->st_value = addr;
	return 0;
}

static int klp_link_section(struct klp_linker *linker, const Elf_Shdr *sec, const Elf_Shdr *symtab,
			    const char *strtab)
{
	const Elf_Rela *relas = (const Elf_Rela *)sec->sh_addr;
	int err = 0;

	for (size_t i = 0; !err && i < sec->sh_size / sizeof(*relas); i++) {
		Elf_Sym *sym = (Elf_Sym *)symtab->sh_addr + ELF_R_SYM(relas[i].r_info);

		err = klp_link_symbol(linker, sym, strtab + sym->st_name);
		cond_resched();
	}
	return err;
}

static bool klp_section_is_for(const Elf_Shdr *sec, const char *secstrings, const char *object)
{
	char owner[MODULE_NAME_LEN];

	return sec->sh_flags & SHF_RELA_LIVEPATCH &&
	       !klp_parse_section(secstrings + sec->sh_name, owner) && !strcmp(owner, object);
}

/**
 * klp_apply_section_relocs - write one section's relocations against vmlinux
 * @pmod: the patch module, which is loading
 * @sechdrs: its section headers
 * @shstrtab: their names
 * @strtab: its symbols' names
 * @symindex: the section of its symbols
 * @secindex: a section with %SHF_RELA_LIVEPATCH
 * @objname: NULL; the sections for modules wait until those are patched
 *
 * This comes before the loader acts on jump labels, alternatives and the like,
 * so those may use unexported symbols of vmlinux.
 *
 * Return: 0, or an error that refuses the module.
 */
int klp_apply_section_relocs(struct module *pmod, Elf_Shdr *sechdrs, const char *shstrtab,
			     const char *strtab, unsigned int symindex, unsigned int secindex,
			     const char *objname)
{
	struct klp_linker linker = { .where = { pmod->name, KLP_VMLINUX } };

	if (WARN_ON_ONCE(objname))
		return -EINVAL;
	if (!is_livepatch_module(pmod))
		return klp_refuse_patch(-EINVAL, pmod,
				  "it has livepatch relocations, but is not marked as a livepatch");
	if (!klp_section_is_for(&sechdrs[secindex], shstrtab, KLP_VMLINUX))
		return 0;
	return klp_link_section(&linker, &sechdrs[secindex], &sechdrs[symindex], strtab) ?:
	       apply_relocate_add(sechdrs, strtab, symindex, secindex, pmod);
}

/*
 * True if section @i is to be written for @obj now. Init code counts only while the
 * patch is being enabled from it: at any other time it may be freed under us.
 */
static bool klp_section_is_live(const struct klp_object_rec *obj, unsigned int i)
{
	const struct module *pmod = obj->patch->mod;
	const struct klp_modinfo *info = pmod->klp_info;
	unsigned long target;

	if (!klp_section_is_for(&info->sechdrs[i], info->secstrings, obj->name))
		return false;
	target = info->sechdrs[info->sechdrs[i].sh_info].sh_addr;
	if (within_module_core(target, pmod))
		return true;
	return obj->patch->state == KLP_LOADING && pmod->state == MODULE_STATE_COMING &&
	       within_module_init(target, pmod);
}

static void klp_clear_sections(const struct klp_object_rec *obj, unsigned int end)
{
	struct module *pmod = obj->patch->mod;
	struct klp_modinfo *info = pmod->klp_info;

	for (unsigned int i = 1; i < end; i++) {
		if (klp_section_is_live(obj, i))
			clear_relocate_add(info->sechdrs, klp_module_symbols(pmod)->strtab,
					   info->symndx, i, pmod);
	}
}

/* Write all the relocations for a module whose symbols are @tab, or none. */
int klp_relocs_apply(struct klp_object_rec *obj, const struct klp_symtab *tab)
{
	struct klp_linker linker = { klp_where_is(obj, NULL), obj->patch, tab };
	struct module *pmod = obj->patch->mod;
	struct klp_modinfo *info = pmod->klp_info;
	const char *strtab = klp_module_symbols(pmod)->strtab;
	unsigned int i;
	int err = 0;

	lockdep_assert_held(&klp_mutex);

	/* Relocations outlast a disable: the patch's own threads and exit code may use them. */
	if (obj->relocated)
		return klp_keys_attach(obj);

	for (i = 1; !err && i < info->hdr.e_shnum; i++) {
		if (klp_section_is_live(obj, i))
			err = klp_link_section(&linker, &info->sechdrs[i],
					       &info->sechdrs[info->symndx], strtab);
	}
	kvfree(linker.other_tab);
	if (err)
		return err;

	for (i = 1; !err && i < info->hdr.e_shnum; i++) {
		if (klp_section_is_live(obj, i))
			err = apply_relocate_add(info->sechdrs, strtab, info->symndx, i, pmod);
	}
	if (err) {
		klp_clear_sections(obj, i);
		return klp_refuse(err, &linker.where, "section '%*pEhp' cannot be applied",
				  KLP_QUOTE(info->secstrings + info->sechdrs[i - 1].sh_name));
	}
	obj->relocated = true;
	return klp_keys_attach(obj);
}

/* Take the relocations back, so that they can be written for the module's next load. */
void klp_relocs_clear(struct klp_object_rec *obj)
{
	lockdep_assert_held(&klp_mutex);

	klp_keys_detach(obj);
	if (obj->relocated)
		klp_clear_sections(obj, obj->patch->mod->klp_info->hdr.e_shnum);
	obj->relocated = false;
}
