// SPDX-License-Identifier: GPL-2.0
/*
 * The loader applies alternatives as the patch loads. A relocation that comes later
 * finds another instruction in its place, and that refuses the module that it is for.
 */
#include <string.h>

#include "author/alternative.h"
#include "base/macros.h"
#include "base/message.h"
#include "base/status.h"

/* The kernel's struct alt_instr, which is packed. It starts with a relocation to the site. */
#define ALT_SIZE	14
#define ALT_FEATURE	8
#define ALT_FLAGS	10
#define ALT_LENGTH	12
#define ALT_FLAG_NOT	1

/* No x86-64 kernel boots without these: FPU, MSR, PAE, CX8, CMOV, FXSR, XMM, XMM2, LM, ALWAYS. */
static const uint16_t universal[] = { 0, 5, 6, 8, 15, 24, 25, 26, 32 + 29, 3 * 32 + 21 };

static bool is_universal(const char *alt)
{
	uint16_t feature;

	memcpy(&feature, alt + ALT_FEATURE, sizeof(feature));
	for (size_t i = 0; i < ARRAY_SIZE(universal); i++)
		if (feature == universal[i])
			return true;
	return false;
}

static int check_site(const struct link *link, const struct refs *refs, const char *alt,
		      uint64_t site)
{
	for (size_t i = count_before(refs->v, refs->n, site);
	     i < refs->n && refs->v[i].from - site < (uint8_t)alt[ALT_LENGTH]; i++) {
		struct meaning used = link_meaning(link, refs->v[i].sym - link->patch->syms);
		const char *module = used.def ? used.target->image.name : VMLINUX;

		if (!strcmp(module, VMLINUX))
			continue;
		if (!is_universal(alt))
			link_warn(link, "symbol '%s' of module %s is in an alternative, so on a CPU that gets the other instruction the module and the patch cannot both be loaded: choose with static_cpu_has()",
				  used.def->name, module);
		else if (!(alt[ALT_FLAGS] & ALT_FLAG_NOT))
			return fail(ST_UNRESOLVED,
				    "%s: symbol '%s' of module %s is in an alternative, which the loader overwrites before that module's symbols are known: choose with static_cpu_has()",
				    link->patch->path, used.def->name, module);
	}
	return ST_OK;
}

int check_alternatives(const struct link *link, const struct refs *refs)
{
	const struct section *table = image_section(link->patch, ".altinstructions");
	int status = ST_OK;

	for (size_t at = 0; table && table->data && at + ALT_SIZE <= table->hdr.sh_size;
	     at += ALT_SIZE) {
		uint64_t place = PLACE(table - link->patch->secs, at);
		size_t i = count_before(refs->v, refs->n, place);

		if (i < refs->n && refs->v[i].from == place)
			status = check_site(link, refs, table->data + at, refs->v[i].to) ?: status;
	}
	return status;
}
