// SPDX-License-Identifier: GPL-2.0
/* Take a patched module's static keys and calls out of the tables that the module loader reads. */
#include <stddef.h>
#include <string.h>

#include "author/late.h"
#include "author/target.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/symbol_spec.h"

/* The kernel's layouts. Each member is a self-relative offset that a relocation writes. */
struct jump_entry {
	int32_t code, target;
	int64_t key;
};

struct static_call_site {
	int32_t addr, key;
};

/* The three relocations of one __jump_table entry, in the output file. */
struct jump_relas {
	Elf64_Rela *code, *target, *key;
};

static bool is_module(const char *object)
{
	return object && strcmp(object, VMLINUX);
}

static bool applies_to(const struct output *out, size_t relas, const struct section *sec)
{
	const struct out_section *osec = &out->secs[relas];

	return out_nr_relas(osec) && osec->hdr.sh_info == sec - out->link->patch->secs;
}

/* Return the binding of @rela if its symbol is in a module; else NULL. */
static const struct binding *late_binding(const struct link *link, const Elf64_Rela *rela)
{
	const struct binding *binding = rela ? binding_of(link, rela) : NULL;

	return binding && binding->object && !binds_to_vmlinux(binding) ? binding : NULL;
}

static int fail_bad_table(const struct link *link, const struct section *sec)
{
	return fail(ST_BAD_FILE, "%s: truncated or malformed: bad %s section", link->patch->path,
		    sec->name);
}

static int fail_no_late_keys(const struct link *link, const struct binding *binding)
{
	AUTO(symbol_spec_free) struct symbol_spec key = {};
	const char *path = link->patch->path, *event;

	symbol_spec_parse(&key, binding->name);
	event = after_prefix(key.name, "__tracepoint_");
	if (event)
		return fail(ST_UNRESOLVED,
			    "%s: this kernel's livepatch core cannot switch tracepoint '%s' of module %s in a patch: leave trace_%s() out of the replacement",
			    path, event, key.object, event);
	if (after_prefix(key.name, "__UNIQUE_ID_ddebug"))
		return fail(ST_UNRESOLVED,
			    "%s: this kernel's livepatch core cannot switch a debug message of module %s ('%s') in a patch: leave that pr_debug() or dev_dbg() out of the replacement",
			    path, key.object, key.name);
	return fail(ST_UNRESOLVED,
		    "%s: this kernel's livepatch core cannot switch static key '%s' of module %s in a patch: test it with static_key_enabled()",
		    path, key.name, key.object);
}

static int check_jump(const struct link *link, const struct section *table,
		      const struct jump_relas *jump)
{
	const struct image *patch = link->patch;
	const struct section *code = NULL;
	AUTO(symbol_spec_free) struct symbol_spec key = {};

	if (jump->code && jump->target)
		code = symbol_section(patch, &patch->syms[ELF64_R_SYM(jump->code->r_info)]);
	if (!code || !symbol_spec_parse(&key, binding_of(link, jump->key)->name))
		return fail_bad_table(link, table);
	if (is_init_section(code->name))
		return fail(ST_UNRESOLVED,
			    "%s: symbol '%s' of module %s cannot be used in %s: that is freed once the patch has loaded; use the symbol in a callback",
			    patch->path, key.name, key.object, code->name);
	return kernel_has_late_keys(link->kernel) ? ST_OK :
	       fail_no_late_keys(link, binding_of(link, jump->key));
}

/* Report each key once, however many jumps test it. */
static int check_jumps(const struct link *link, const struct section *table,
		       const struct jump_relas *jumps, size_t n)
{
	AUTO_FREE bool *refused = xzalloc(link->patch->nsyms + 1);
	int worst = ST_OK;

	for (const struct jump_relas *jump = jumps; jump < jumps + n; jump++) {
		int status;

		if (!late_binding(link, jump->key) || refused[ELF64_R_SYM(jump->key->r_info)])
			continue;
		status = check_jump(link, table, jump);
		refused[ELF64_R_SYM(jump->key->r_info)] = status;
		worst = status ?: worst;
	}
	return worst;
}

static int find_jumps(struct output *out, const struct section *table, struct jump_relas *jumps,
		      size_t n)
{
	for (size_t i = 1; i < out->n; i++) {
		for (size_t j = 0; applies_to(out, i, table) && j < out_nr_relas(&out->secs[i]);
		     j++) {
			Elf64_Rela *rela = out_rela(&out->secs[i], j);
			size_t entry = rela->r_offset / sizeof(struct jump_entry);
			size_t member = rela->r_offset % sizeof(struct jump_entry);

			if (entry < n && member == offsetof(struct jump_entry, key))
				jumps[entry].key = rela;
			else if (entry >= n || late_binding(out->link, rela))
				return fail_bad_table(out->link, table);
			else if (member == offsetof(struct jump_entry, code))
				jumps[entry].code = rela;
			else if (member == offsetof(struct jump_entry, target))
				jumps[entry].target = rela;
		}
	}
	return ST_OK;
}

static void copy_rela(struct blob *relas, const Elf64_Rela *rela, size_t entry)
{
	Elf64_Rela copy = *rela;

	copy.r_offset = entry + rela->r_offset % sizeof(struct jump_entry);
	blob_add(relas, &copy, sizeof(copy));
}

/* Add .klp.jump_table.OBJECT, with a copy of each entry whose key is in the module @object. */
static void add_late_table(struct output *out, const char *object, const struct jump_relas *jumps,
			   size_t n)
{
	const struct image *patch = out->link->patch;
	AUTO_FREE char *name = format(".rela.klp.jump_table.%s", object);
	Elf64_Shdr hdr = { .sh_type = SHT_PROGBITS, .sh_flags = SHF_ALLOC, .sh_addralign = 8 };
	struct blob entries = {}, relas = {};

	for (const struct jump_relas *jump = jumps; jump < jumps + n; jump++) {
		const struct binding *binding = late_binding(out->link, jump->key);

		if (!binding || strcmp(binding->object, object))
			continue;
		copy_rela(&relas, jump->code, entries.size);
		copy_rela(&relas, jump->target, entries.size);
		copy_rela(&relas, jump->key, entries.size);
		blob_add(&entries, &(struct jump_entry){}, sizeof(struct jump_entry));
	}
	if (!entries.size)
		return;
	hdr = (Elf64_Shdr){
		.sh_type = SHT_RELA,
		.sh_flags = SHF_INFO_LINK,
		.sh_link = patch->symtab - patch->secs,
		.sh_info = output_add_section(out, after_prefix(name, ".rela"), hdr, entries),
		.sh_addralign = 8,
		.sh_entsize = sizeof(Elf64_Rela),
	};
	output_add_section(out, name, hdr, relas);
}

int defer_static_keys(struct output *out)
{
	const struct link *link = out->link;
	const struct section *table = image_section(link->patch, JUMP_TABLE);
	AUTO_FREE struct jump_relas *jumps = NULL;
	size_t n, placeholder = 0;
	int status;

	if (!table)
		return ST_OK;
	n = output_data(out, table)->size / sizeof(struct jump_entry);
	jumps = xzalloc((n + 1) * sizeof(*jumps));
	status = find_jumps(out, table, jumps, n) ?: check_jumps(link, table, jumps, n);
	if (status)
		return status;
	for (size_t i = 0; i < link->objects.n; i++)
		add_late_table(out, link->objects.v[i], jumps, n);
	/*
	 * The original entries stay, but point to a placeholder key in vmlinux. They reserve the
	 * jump instructions, and a core without that key refuses the patch.
	 */
	for (struct jump_relas *jump = jumps; jump < jumps + n; jump++) {
		if (!late_binding(link, jump->key))
			continue;
		if (!placeholder)
			placeholder = output_add_symbol(out, ".klp.sym." VMLINUX "." LATE_KEY ",0");
		jump->key->r_info = ELF64_R_INFO(placeholder, ELF64_R_TYPE(jump->key->r_info));
		jump->key->r_addend = 0;
	}
	return ST_OK;
}

/*
 * True if the trampoline for the static call key @key is bound to a module. The loader would
 * rewrite such a call before its late relocation is applied, even if the key is in vmlinux.
 */
static bool trampoline_is_late(const struct link *link, const Elf64_Rela *key)
{
	const struct image *patch = link->patch;
	const char *symbol = symbol_name(patch, &patch->syms[ELF64_R_SYM(key->r_info)]);
	const char *name = after_prefix(symbol, "__SCK__");

	for (size_t i = 0; name && i < patch->nsyms; i++) {
		const char *other = after_prefix(symbol_name(patch, &patch->syms[i]), "__SCT__");

		if (other && !strcmp(other, name))
			return is_module(link->bindings[i].object);
	}
	return false;
}

/* Update the relocations in @section: @new_index has each entry's new index, or @removed. */
static void renumber(struct output *out, size_t section, const size_t *new_index, size_t removed)
{
	const size_t size = sizeof(struct static_call_site);
	struct blob remaining = {};

	for (size_t i = 0; i < out_nr_relas(&out->secs[section]); i++) {
		Elf64_Rela rela = *out_rela(&out->secs[section], i);

		if (new_index[rela.r_offset / size] == removed)
			continue;
		rela.r_offset = new_index[rela.r_offset / size] * size + rela.r_offset % size;
		blob_add(&remaining, &rela, sizeof(rela));
	}
	output_set_data(out, section, remaining);
}

int unlist_static_calls(struct output *out)
{
	const size_t size = sizeof(struct static_call_site), removed = SIZE_MAX;
	const struct link *link = out->link;
	const struct section *table = image_section(link->patch, STATIC_CALL_SITES);
	AUTO_FREE size_t *new_index = NULL;
	struct blob remaining = {};
	size_t n, dropped = 0;

	if (!table)
		return ST_OK;
	n = output_data(out, table)->size / size;
	new_index = xzalloc((n + 1) * sizeof(*new_index));
	for (size_t i = 1; i < out->n; i++) {
		for (size_t j = 0; applies_to(out, i, table) && j < out_nr_relas(&out->secs[i]);
		     j++) {
			const Elf64_Rela *rela = out_rela(&out->secs[i], j);

			if (rela->r_offset / size >= n || table->hdr.sh_type != SHT_PROGBITS)
				return fail_bad_table(link, table);
			if (is_module(binding_of(link, rela)->object) ||
			    trampoline_is_late(link, rela)) {
				new_index[rela->r_offset / size] = removed;
				dropped++;
			}
		}
	}
	if (!dropped)
		return ST_OK;
	for (size_t i = 0; i < n; i++) {
		if (new_index[i] == removed)
			continue;
		new_index[i] = remaining.size / size;
		blob_add(&remaining, table->data + i * size, size);
	}
	output_set_data(out, table - link->patch->secs, remaining);
	for (size_t i = 1; i < out->n; i++)
		if (applies_to(out, i, table))
			renumber(out, i, new_index, removed);
	return ST_OK;
}
