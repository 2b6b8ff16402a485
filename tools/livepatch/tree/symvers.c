// SPDX-License-Identifier: GPL-2.0
/*
 * An export is three relative pointers: to the symbol, its name and its namespace. With
 * CONFIG_MODVERSIONS a second table has the CRCs, in the same order.
 */
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/symvers.h"

enum { WORD_SYMBOL, WORD_NAME, WORD_NAMESPACE, NR_WORDS };

#define WORD		4
#define NAME_MAX_LENGTH	512

static const struct kind {
	const char *exports, *crcs, *macro;
} kinds[] = {
	{ "__ksymtab", "__kcrctab", "EXPORT_SYMBOL" },
	{ "__ksymtab_gpl", "__kcrctab_gpl", "EXPORT_SYMBOL_GPL" },
};

/* Return the name at @offset of @strings, or NULL if there is none that fits in a line. */
static const char *name_at(const struct section *strings, uint64_t offset)
{
	if (!strings || !strings->data || offset >= strings->hdr.sh_size)
		return NULL;
	for (uint64_t at = offset; at < strings->hdr.sh_size && at < offset + NAME_MAX_LENGTH; at++)
		if (strings->data[at] <= ' ')
			return strings->data[at] ? NULL : strings->data + offset;
	return NULL;
}

/* Set each element of @names to the name that the same word of @table points to, if any. */
static void follow_words(const struct image *image, const struct section *table, const char **names)
{
	const struct section *strings = image_section(image, "__ksymtab_strings");
	size_t n = table->hdr.sh_size / WORD;

	for (size_t i = 0; strings && image->hdr.e_type != ET_REL && i < n; i++) {
		int32_t distance = machine_number(image->machine, table->data + i * WORD, WORD);

		names[i] = name_at(strings,
				   table->hdr.sh_addr + i * WORD + distance - strings->hdr.sh_addr);
	}
	for (size_t i = 1; image->hdr.e_type == ET_REL && i < image->nsecs; i++) {
		const struct section *relas = &image->secs[i];

		for (size_t j = 0; relas->hdr.sh_info == table - image->secs && j < nr_relas(relas);
		     j++) {
			const Elf64_Rela *rela = rela_at(relas, j);
			const Elf64_Sym *sym = &image->syms[ELF64_R_SYM(rela->r_info)];

			if (rela->r_offset / WORD < n && symbol_section(image, sym) == strings)
				names[rela->r_offset / WORD] =
					name_at(strings, sym->st_value + rela->r_addend);
		}
	}
}

static bool list_kind(const struct image *image, const struct kind *kind, const char *owner,
		      struct blob *text)
{
	const struct section *table = image_section(image, kind->exports);
	const struct section *crcs = image_section(image, kind->crcs);
	size_t n = table ? table->hdr.sh_size / (NR_WORDS * WORD) : 0;
	AUTO_FREE const char **names = NULL;

	if (!table || !table->hdr.sh_size)
		return true;
	if (!table->data || table->hdr.sh_size != n * NR_WORDS * WORD ||
	    (crcs && (!crcs->data || crcs->hdr.sh_size != n * WORD)))
		return false;
	names = xzalloc(n * NR_WORDS * sizeof(*names));
	follow_words(image, table, names);
	for (size_t i = 0; i < n; i++) {
		const char *name = names[i * NR_WORDS + WORD_NAME];
		const char *namespace = names[i * NR_WORDS + WORD_NAMESPACE];
		AUTO_FREE char *line = NULL;

		if (!name || !*name || !namespace)
			return false;
		line = format("0x%08" PRIx64 "\t%s\t%s\t%s\t%s\n",
			      crcs ? machine_number(image->machine, crcs->data + i * WORD, WORD) : 0,
			      name, owner, kind->macro, namespace);
		blob_add(text, line, strlen(line));
	}
	return true;
}

int list_exports(const struct image *image, const char *owner, struct blob *text)
{
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		if (!list_kind(image, &kinds[i], owner, text))
			return fail(ST_BAD_FILE, "%s: truncated or malformed: bad %s section",
				    image->path, kinds[i].exports);
	return ST_OK;
}
