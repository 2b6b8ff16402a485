// SPDX-License-Identifier: GPL-2.0
/* From a name to an address, and from an address to all of a function's code. */

#include <linux/hash.h>
#include <linux/stringhash.h>

#include "arch.h"
#include "host.h"

#define KLP_COLD_SUFFIX	".cold"

/* Hash chains of symbol numbers. Symbol 0 is never a real one, so it ends a chain. */
struct klp_chains {
	u32 *head;
	u32 *next;
};

/*
 * A module's symbols, hashed once so that no lookup scans them. Only the core
 * table is used: unlike the one with the init symbols, it lasts as long as the
 * module, so a sympos means the same while it loads and afterwards.
 *
 * A NULL table is vmlinux, for which kallsyms has an index.
 */
struct klp_symtab {
	const struct mod_kallsyms *syms;
	unsigned int bits;
	struct klp_chains by_name, by_addr;
	u32 store[];
};

#define klp_for_each_link(i, chains, hash) \
	for (u32 i = (chains)->head[hash]; i; i = (chains)->next[i])

static const char *klp_sym_name(const struct klp_symtab *tab, u32 i)
{
	return tab->syms->strtab + tab->syms->symtab[i].st_name;
}

static unsigned long klp_sym_addr(const struct klp_symtab *tab, u32 i)
{
	return kallsyms_symbol_value(&tab->syms->symtab[i]);
}

static u32 klp_name_hash(const struct klp_symtab *tab, const char *name)
{
	return hash_32(hashlen_hash(hashlen_string(NULL, name)), tab->bits);
}

static void klp_chain(struct klp_chains *chains, u32 hash, u32 i)
{
	chains->next[i] = chains->head[hash];
	chains->head[hash] = i;
}

/* Index the symbols of @mod, which must outlive the result. It is NULL, or for kvfree(). */
struct klp_symtab *klp_symtab_create(struct module *mod)
{
	u32 nr = klp_module_symbols(mod)->num_symtab;
	unsigned int bits = order_base_2(nr + 2);
	size_t size = 1UL << bits;
	struct klp_symtab *tab;

	tab = kvzalloc(struct_size(tab, store, 4 * size), GFP_KERNEL);
	if (!tab)
		return NULL;
	tab->syms = klp_module_symbols(mod);
	tab->bits = bits;
	tab->by_name = (struct klp_chains){ tab->store, tab->store + size };
	tab->by_addr = (struct klp_chains){ tab->store + 2 * size, tab->store + 3 * size };

	/* Backwards, so that each chain is in the table's order. */
	while (nr-- > 1) {
		const Elf_Sym *sym = &tab->syms->symtab[nr];

		if (sym->st_shndx == SHN_UNDEF || sym->st_shndx == SHN_LIVEPATCH)
			continue;
		klp_chain(&tab->by_name, klp_name_hash(tab, klp_sym_name(tab, nr)), nr);
		klp_chain(&tab->by_addr, hash_long(klp_sym_addr(tab, nr), bits), nr);
	}
	return tab;
}

/* A count of the symbols of one name, which notes the address of the @wanted one. */
struct klp_lookup {
	unsigned long wanted, count, addr;
};

static int klp_lookup_visit(void *data, unsigned long addr)
{
	struct klp_lookup *search = data;

	if (++search->count == search->wanted)
		search->addr = addr;
	return 0;
}

/* Count the symbols called @name, and give the address of the @pos-th. */
static unsigned long klp_find(const struct klp_symtab *tab, const char *name, unsigned long pos,
			      unsigned long *addr)
{
	struct klp_lookup search = { .wanted = pos };

	if (tab) {
		klp_for_each_link(i, &tab->by_name, klp_name_hash(tab, name)) {
			if (!strcmp(klp_sym_name(tab, i), name))
				klp_lookup_visit(&search, klp_sym_addr(tab, i));
		}
	} else {
		kallsyms_on_each_match_symbol(klp_lookup_visit, name, &search);
	}
	*addr = search.addr;
	return search.count;
}

/* Find the symbol that @name and @sympos mean. Return why there is none, or NULL. */
const char *klp_symbol_resolve(const struct klp_symtab *tab, const char *name,
			       unsigned long sympos, unsigned long *addr)
{
	unsigned long count = klp_find(tab, name, sympos ?: 1, addr);

	if (!count)
		return tab ? "no such symbol, or it is init-only" : "no such symbol";
	if (!sympos && count > 1)
		return "the symbol is ambiguous, so it needs a sympos";
	if (sympos > count)
		return "the sympos is out of range";
	return NULL;
}

/* The symbol that starts at @addr, and the byte after it; only @addr if there is none. */
static struct klp_range klp_extent(const struct klp_symtab *tab, unsigned long addr)
{
	unsigned long size = 0, offset = 0;

	if (tab) {
		klp_for_each_link(i, &tab->by_addr, hash_long(addr, tab->bits)) {
			if (klp_sym_addr(tab, i) == addr)
				size = max_t(unsigned long, size, tab->syms->symtab[i].st_size);
		}
	}
	if (!size && (!kallsyms_lookup_size_offset(addr, &size, &offset) || offset))
		size = 0;
	return (struct klp_range){ addr, addr + size };
}

/* True if the function @hot seems to jump to the cold part @cold, or that back into it. */
static bool klp_parts_are_linked(const struct klp_range *hot, const struct klp_range *cold)
{
	/* A jump to the first byte counts for a cold part, but for a function that is a call. */
	struct klp_range into = { cold->first - 1, cold->last };

	return klp_code_refers_to(hot, &into) || klp_code_refers_to(cold, hot);
}

/*
 * True if @cold belongs to another function called @name than @hot. Static functions can share
 * a name, and then their cold parts do too. It takes a jump from or to the other function to
 * say so, because a static key or a jump table may be the only way from @hot into its own.
 */
static bool klp_cold_part_is_anothers(const struct klp_symtab *tab, const char *name,
				      const struct klp_range *hot, const struct klp_range *cold)
{
	unsigned long addr;

	if (klp_parts_are_linked(hot, cold))
		return false;
	for (unsigned long pos = 1; pos <= klp_find(tab, name, pos, &addr); pos++) {
		struct klp_range other;

		/* Another symbol of that name may be data, or init code that is gone. */
		if (addr == hot->first || !kernel_text_address(addr))
			continue;
		other = klp_extent(tab, addr);
		if (klp_parts_are_linked(&other, cold))
			return true;
	}
	return false;
}

struct klp_cold_search {
	const struct klp_symtab *tab;
	struct klp_code *code;
};

static int klp_add_cold_parts(void *data, const char *name)
{
	const struct klp_cold_search *search = data;
	struct klp_code *code = search->code;
	struct klp_range hot = { code->start, code->start + code->size };
	char cold_name[KSYM_NAME_LEN + sizeof(KLP_COLD_SUFFIX)];
	unsigned long addr, count = 1;

	snprintf(cold_name, sizeof(cold_name), "%s" KLP_COLD_SUFFIX, name);
	for (unsigned long pos = 1; pos <= count; pos++) {
		struct klp_range cold, *parts;

		count = klp_find(search->tab, cold_name, pos, &addr);
		if (!count || !kernel_text_address(addr))
			continue;
		cold = klp_extent(search->tab, addr);
		if (klp_cold_part_is_anothers(search->tab, name, &hot, &cold))
			continue;

		parts = krealloc_array(code->cold, code->nr_cold + 1, sizeof(*parts), GFP_KERNEL);
		if (!parts)
			return -ENOMEM;
		parts[code->nr_cold++] = cold;
		code->cold = parts;
	}
	return 0;
}

/**
 * klp_code_init - find all the code of a function
 * @code: the result, for klp_code_free()
 * @tab: the symbols of the object that the function is in
 * @addr: an address in kernel text
 *
 * Return: 0, -EINVAL if no symbol starts at @addr, or -ENOMEM.
 */
int klp_code_init(struct klp_code *code, const struct klp_symtab *tab, unsigned long addr)
{
	struct klp_cold_search search = { tab, code };
	int err = 0;

	*code = (struct klp_code){ .start = addr, .size = klp_extent(tab, addr).last - addr };
	if (!code->size)
		return -EINVAL;

	/* The cold part is named after one of the function's names, we cannot know which. */
	if (tab) {
		klp_for_each_link(i, &tab->by_addr, hash_long(addr, tab->bits)) {
			if (!err && klp_sym_addr(tab, i) == addr)
				err = klp_add_cold_parts(&search, klp_sym_name(tab, i));
		}
	} else {
		err = kallsyms_on_each_alias(klp_add_cold_parts, addr, &search);
	}
	if (err)
		klp_code_free(code);
	return err;
}

void klp_code_free(struct klp_code *code)
{
	kfree(code->cold);
	*code = (struct klp_code){ };
}
