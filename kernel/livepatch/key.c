// SPDX-License-Identifier: GPL-2.0
/*
 * Makes a patch's code follow the static keys of a module that it patches.
 *
 * Such a site has two entries. The one in "__jump_table" names klp_late_key, so
 * the loader reserves the site and leaves it alone, and a kernel without this
 * file refuses the patch. The one in ".klp.jump_table.OBJECT" names the real
 * key, once the object's relocations are written.
 */

#include <linux/string.h>

#include "key.h"
#include "lock.h"
#include "name.h"

#ifdef HAVE_JUMP_LABEL_LATE

#define KLP_JUMP_TABLE_PREFIX	".klp.jump_table."

/* Patches find it by name, and the loader writes to it. It is never enabled. */
static __used DEFINE_STATIC_KEY_FALSE(klp_late_key);

static bool klp_site_is_reserved(const struct module *pmod, const struct jump_entry *late)
{
	for (unsigned int i = 0; i < pmod->num_jump_entries; i++) {
		const struct jump_entry *entry = &pmod->jump_entries[i];

		if (jump_entry_code(entry) == jump_entry_code(late))
			return jump_entry_target(entry) == jump_entry_target(late) &&
			       jump_entry_key(entry) == &klp_late_key.key;
	}
	return false;
}

static const char *klp_table_fault(const struct module *pmod, const Elf_Shdr *sec)
{
	const struct jump_entry *entries = (const struct jump_entry *)sec->sh_addr;

	if (!(sec->sh_flags & SHF_ALLOC) || sec->sh_size % sizeof(*entries) ||
	    !IS_ALIGNED(sec->sh_addr, __alignof__(*entries)))
		return "it is not a whole number of entries in memory";
	for (size_t i = 0; i < sec->sh_size / sizeof(*entries); i++) {
		unsigned long key = (unsigned long)jump_entry_key(&entries[i]);

		if (!within_module_mem_type(jump_entry_code(&entries[i]), pmod, MOD_TEXT))
			return "a site is outside the code that the patch keeps";
		if (!klp_site_is_reserved(pmod, &entries[i]))
			return "a site is not in __jump_table under klp_late_key";
		/* An entry that no relocation has written points to itself. */
		if (within_module(key, pmod) || !is_module_address(key))
			return "a key is not in another module";
		cond_resched();
	}
	return NULL;
}

/* Bring the sites for @obj, whose relocations are written, to its keys' state, from now on. */
int klp_keys_attach(struct klp_object_rec *obj)
{
	const struct klp_modinfo *info = obj->patch->mod->klp_info;
	struct klp_where where = klp_at(obj, NULL);
	const Elf_Shdr *table = NULL;

	lockdep_assert_held(&klp_mutex);

	if (obj->keys.start)
		return 0;
	for (unsigned int i = 1; i < info->hdr.e_shnum; i++) {
		const Elf_Shdr *sec = &info->sechdrs[i];
		const char *name = info->secstrings + sec->sh_name, *fault;

		if (sec->sh_type == SHT_NULL || !strstarts(name, KLP_JUMP_TABLE_PREFIX) ||
		    strcmp(name + strlen(KLP_JUMP_TABLE_PREFIX), obj->name))
			continue;
		fault = table ? "there are two of that name" :
				klp_table_fault(obj->patch->mod, sec);
		if (fault)
			return klp_refuse(-EINVAL, &where, "section '%s': %s", name, fault);
		table = sec;
	}
	if (table) {
		obj->keys.start = (struct jump_entry *)table->sh_addr;
		obj->keys.stop = (struct jump_entry *)(table->sh_addr + table->sh_size);
		jump_label_add_late(&obj->keys);
	}
	return 0;
}

/*
 * Due before the relocations are cleared, and before the patch's module or the
 * record goes. A retired patch may outlast the keys: only their addresses are compared.
 */
void klp_keys_detach(struct klp_object_rec *obj)
{
	lockdep_assert_held(&klp_mutex);

	if (obj->keys.start)
		jump_label_del_late(&obj->keys);
	obj->keys.start = NULL;
}

#endif /* HAVE_JUMP_LABEL_LATE */
