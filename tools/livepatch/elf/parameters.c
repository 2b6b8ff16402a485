// SPDX-License-Identifier: GPL-2.0
/* Names are read from the __param table, because .modinfo omits those of module_param_cb(). */
#include <string.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/strings.h"
#include "base/text.h"
#include "elf/limits.h"
#include "elf/parameters.h"

/* The size of struct kernel_param, whose first member points to the name. */
#define PARAM_SIZE 40

static char *with_underscores(const char *text, size_t len)
{
	char *name = format("%.*s", (int)len, text);

	for (char *c = name; (c = strchr(c, '-'));)
		*c = '_';
	return name;
}

static void read_names(const struct image *module, struct strings *names)
{
	const struct section *table = image_section(module, ".rela__param");

	for (size_t i = 0; table && i < nr_relas(table); i++) {
		const Elf64_Rela *rela = rela_at(table, i);
		const Elf64_Sym *sym = &module->syms[ELF64_R_SYM(rela->r_info)];
		const struct section *sec = symbol_section(module, sym);
		uint64_t at = sym->st_value + rela->r_addend;
		uint64_t left = sec ? sec->hdr.sh_size - at : 0;
		AUTO_FREE char *name = NULL;

		if (rela->r_offset % PARAM_SIZE || !sec || !sec->data || at >= sec->hdr.sh_size)
			continue;
		left = left > NAME_BYTES_MAX ? NAME_BYTES_MAX : left;
		name = with_underscores(sec->data + at, strnlen(sec->data + at, left));
		strings_add(names, name);
	}
}

bool has_parameters(const struct image *module)
{
	const struct section *table = image_section(module, "__param");

	return table && table->hdr.sh_size;
}

char *unknown_parameter(const struct image *module, const char *text)
{
	AUTO(strings_free) struct strings names = {};

	/* The module loader accepts these two for every module. */
	strings_add(&names, "dyndbg");
	strings_add(&names, "async_probe");
	read_names(module, &names);
	while (*(text += strspn(text, PARAMETER_SPACES))) {
		const char *start = text + (*text == '"');
		int len = strcspn(start, "=\"" PARAMETER_SPACES);
		AUTO_FREE char *name = with_underscores(start, len);

		if (!strings_have(&names, name))
			return format("%.*s", len, start);
		for (bool quoted = false; *text && (quoted || !strchr(PARAMETER_SPACES, *text));)
			quoted ^= *text++ == '"';
	}
	return NULL;
}
