// SPDX-License-Identifier: GPL-2.0
/* Each check takes time in proportion to the file at most. */
#include <string.h>

#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/account.h"
#include "elf/limits.h"

#define MODINFO_BYTES_MAX	(8 << 20)
#define MODINFO_ENTRIES_MAX	65536
/* These lists are searched for each of their entries. */
#define LIST_MAX		8192
#define ACCOUNT_MAX		32768
#define SYMBOLS_MAX		262144
#define UNEXPORTED_MAX		65536
#define RELOCATIONS_MAX		(2 << 20)
#define PARAMETERS_MAX		16384
#define BUILD_IDS_MAX		2048

static int check(const struct image *patch, size_t n, size_t limit, const char *what)
{
	if (n <= limit)
		return ST_OK;
	return fail(ST_BAD_FILE, "%s: has more than the limit of %zu %s", patch->path, limit, what);
}

static size_t larger(size_t a, size_t b)
{
	return a > b ? a : b;
}

static size_t count_words(const char *text, const char *separators)
{
	size_t n = 0;

	for (; *(text += strspn(text, separators)); text += strcspn(text, separators))
		n++;
	return n;
}

static int check_modinfo(const struct image *patch)
{
	const struct section *modinfo = image_section(patch, ".modinfo");
	size_t entries = 0, cves = 0, subjects = 0, partial = 0, account = 0;

	if (modinfo && check(patch, modinfo->hdr.sh_size, MODINFO_BYTES_MAX, "bytes of .modinfo"))
		return ST_BAD_FILE;
	for (const char *entry = NULL, *value; (entry = next_string(modinfo, entry)); entries++) {
		value = after_prefix(entry, "klp_cve=");
		cves += value ? count_words(value, ", \t\n") : 0;
		subjects += !!after_prefix(entry, "klp_subject=");
		account += !!after_prefix(entry, ACCOUNT_KEY "=");
		partial += !!after_prefix(entry, "klp_partial=");
	}
	return check(patch, cves, LIST_MAX, "CVEs") ?:
	       check(patch, subjects, LIST_MAX, "subjects") ?:
	       check(patch, account, ACCOUNT_MAX, "CVEs in its account") ?:
	       check(patch, partial, LIST_MAX, "partial fixes") ?:
	       check(patch, entries, MODINFO_ENTRIES_MAX, "entries of .modinfo");
}

static int check_symbols(const struct image *patch)
{
	size_t longest = 0, total = 0, unexported = 0;

	if (check(patch, patch->nsyms, SYMBOLS_MAX, "symbols"))
		return ST_BAD_FILE;
	for (const Elf64_Sym *sym = patch->syms; sym < patch->syms + patch->nsyms; sym++) {
		size_t len = strnlen(symbol_name(patch, sym), NAME_BYTES_MAX + 1);

		longest = larger(longest, len);
		total += len;
		unexported += sym->st_shndx == SHN_UNDEF || sym->st_shndx == SHN_LIVEPATCH;
	}
	return check(patch, longest, NAME_BYTES_MAX, "bytes in a symbol's name") ?:
	       check(patch, total, NAMES_BYTES_MAX, "bytes of symbols' names") ?:
	       check(patch, unexported, UNEXPORTED_MAX, "undefined symbols");
}

static int check_sections(const struct image *patch)
{
	const struct section *parameters = image_section(patch, ".rela__param");
	size_t longest = 0, relocations = 0;

	for (const struct section *sec = patch->secs; sec < patch->secs + patch->nsecs; sec++) {
		longest = larger(longest, strnlen(sec->name, NAME_BYTES_MAX + 1));
		/* Those of debug information are many, and are only copied. */
		if (sec->hdr.sh_info < patch->nsecs &&
		    patch->secs[sec->hdr.sh_info].hdr.sh_flags & SHF_ALLOC)
			relocations += nr_relas(sec);
	}
	return check(patch, longest, NAME_BYTES_MAX, "bytes in a section's name") ?:
	       check(patch, relocations, RELOCATIONS_MAX, "relocations") ?:
	       check(patch, parameters ? nr_relas(parameters) : 0, PARAMETERS_MAX,
		     "relocations of parameters");
}

/* Check a section in which "klpctl link" records a name and a value for each of up to @max. */
static int check_record(const struct image *patch, const char *name, size_t max, const char *what)
{
	const struct section *sec = image_section(patch, name);
	size_t n = 0, longest = 0;

	if (sec && check(patch, sec->hdr.sh_size, NAMES_BYTES_MAX, "bytes in a record of link"))
		return ST_BAD_FILE;
	for (const char *entry = NULL; (entry = next_string(sec, entry)); n++) {
		const char *value = strchr(entry, '=');

		longest = larger(longest, value ? strlen(value + 1) : 0);
	}
	return check(patch, n, max, what) ?:
	       check(patch, longest, NAME_BYTES_MAX, "bytes in a build ID or a file's name");
}

int check_limits(const struct image *patch)
{
	return check_modinfo(patch) ?: check_symbols(patch) ?: check_sections(patch) ?:
	       check_record(patch, BUILD_IDS_SECTION, BUILD_IDS_MAX, "build IDs") ?:
	       check_record(patch, FILES_SECTION, UNEXPORTED_MAX, "source files of symbols");
}
