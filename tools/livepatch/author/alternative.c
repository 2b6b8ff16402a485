// SPDX-License-Identifier: GPL-2.0
/*
 * The module loader applies alternatives when the patch loads. A late relocation is applied after
 * that, and finds a different instruction at its offset. The relocation then fails, and the kernel
 * refuses to load the patched module.
 */
#include <string.h>

#include "author/alternative.h"
#include "base/macros.h"
#include "base/message.h"
#include "base/status.h"

/* Offsets and a flag of x86-64's struct alt_instr. */
#define ALT_FEATURE	8
#define ALT_FLAGS	10
#define ALT_FLAG_NOT	1

/* Features that every x86-64 CPU has: FPU, MSR, PAE, CX8, CMOV, FXSR, XMM, XMM2, LM, ALWAYS. */
static const uint16_t universal[] = { 0, 5, 6, 8, 15, 24, 25, 26, 32 + 29, 3 * 32 + 21 };

static bool is_universal(const struct machine *machine, const char *alt)
{
	uint16_t feature = machine_number(machine, alt + ALT_FEATURE, 2);

	for (size_t i = 0; machine == &machine_x86_64 && i < ARRAY_SIZE(universal); i++)
		if (feature == universal[i])
			return true;
	return false;
}

/* Check the relocations in @length bytes of code that the alternative @alt overwrites or copies. */
static int check_range(const struct link *link, const struct refs *refs, const char *alt,
		       uint64_t original, uint8_t length)
{
	for (size_t i = count_before(refs->v, refs->n, original);
	     i < refs->n && refs->v[i].from - original < length; i++) {
		struct kernel_symbol used =
			link_bound_symbol(link, refs->v[i].sym - link->patch->syms);
		const char *module = used.def ? used.target->image.name : VMLINUX;

		if (!strcmp(module, VMLINUX))
			continue;
		if (!is_universal(link->patch->machine, alt))
			link_warn(link, "symbol '%s' of module %s is in an alternative, so on a CPU that gets the other instruction the module and the patch cannot both be loaded: choose with static_cpu_has()",
				  used.def->name, module);
		else if (!(alt[ALT_FLAGS] & ALT_FLAG_NOT))
			return fail(ST_UNRESOLVED,
				    "%s: symbol '%s' of module %s is in an alternative, which the loader overwrites before that module's symbols are known: choose with static_cpu_has()",
				    link->patch->path, used.def->name, module);
	}
	return ST_OK;
}

/* Return the target of the relocation at @place, or 0 if there is none. */
static uint64_t target_of(const struct refs *refs, uint64_t place)
{
	size_t i = count_before(refs->v, refs->n, place);

	return i < refs->n && refs->v[i].from == place ? refs->v[i].to : 0;
}

int check_alternatives(const struct link *link, const struct refs *refs)
{
	const struct alternative_format *format = &link->patch->machine->alternative;
	const struct section *table = image_section(link->patch, ".altinstructions");
	int status = ST_OK;

	if (!table || !table->data || !format->size)
		return ST_OK;
	for (size_t at = 0; at + format->size <= table->hdr.sh_size; at += format->size) {
		uint64_t place = PLACE(table - link->patch->secs, at);
		uint64_t original = target_of(refs, place);
		uint64_t replacement = target_of(refs, place + ALT_REPLACEMENT_AT);
		const char *alt = table->data + at;

		if (original)
			status = check_range(link, refs, alt, original, alt[format->length_at]) ?:
				 status;
		/* A replacement in a section of its own was already checked by resolve.c. */
		if (replacement && replacement >> OFFSET_BITS == original >> OFFSET_BITS)
			status = check_range(link, refs, alt, replacement,
					     alt[format->new_length_at]) ?: status;
	}
	return status;
}
