// SPDX-License-Identifier: GPL-2.0
/* /proc/kallsyms, hashed by name and by address. */
#include <errno.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "running/symbols.h"

#define KALLSYMS	"/proc/kallsyms"
/* A prime, because addresses are aligned, and would fill only some of a power of two. */
#define BUCKETS		65521

static size_t name_hash(const char *name)
{
	size_t hash = 0;

	while (*name)
		hash = hash * 31 + *name++;
	return hash % BUCKETS;
}

/*
 * Cut "[MODULE]" off @text and return the module, or VMLINUX. In a frame, a build ID may follow it.
 */
static const char *cut_object(char *text)
{
	char *module = strchr(text, '[');

	if (!module++)
		return VMLINUX;
	return strsep(&module, " ]");
}

void location_parse(struct code_location *place, char *text)
{
	const char *size;

	place->object = cut_object(text);
	size = strchr(text, '/');
	place->size = size ? strtoul(size + 1, NULL, 16) : 0;
	place->name = strsep(&text, "+ \t\n");
}

/* Parse a line of kallsyms: "ADDRESS TYPE NAME[\t[MODULE]]". */
static void add_line(struct ksyms *ksyms, char *line)
{
	unsigned long addr = strtoul(line, &line, 16);
	struct ksym *sym;

	/*
	 * Skip undefined symbols: a patch's module also lists its imports and its livepatch
	 * symbols.
	 */
	if (strnlen(line, 4) < 4 || strchr("uU?", line[1]))
		return;
	sym = APPEND(ksyms->v, ksyms->n);
	sym->addr = addr;
	sym->type = line[1];
	line += 3;
	sym->name = strsep(&line, "\t");
	sym->object = line ? cut_object(line) : VMLINUX;
	ksyms->has_addresses |= addr;
}

int ksyms_read(struct ksyms *ksyms)
{
	ksyms->text = file_text(KALLSYMS);
	if (!ksyms->text)
		return fail_errno(errno, "read", KALLSYMS);
	for (char *rest = ksyms->text, *line; (line = strsep(&rest, "\n"));)
		add_line(ksyms, line);

	ksyms->by_name = xzalloc(BUCKETS * sizeof(*ksyms->by_name));
	ksyms->by_addr = xzalloc(BUCKETS * sizeof(*ksyms->by_addr));
	/* Insert in reverse, so that each hash chain is in the order of the file. */
	for (size_t i = ksyms->n; i--;) {
		struct ksym *sym = &ksyms->v[i];
		size_t hash = name_hash(sym->name);

		sym->by_name = ksyms->by_name[hash];
		ksyms->by_name[hash] = sym;
		sym->by_addr = ksyms->by_addr[sym->addr % BUCKETS];
		ksyms->by_addr[sym->addr % BUCKETS] = sym;
	}
	return ST_OK;
}

void ksyms_free(struct ksyms *ksyms)
{
	free(ksyms->text);
	free(ksyms->v);
	free(ksyms->by_name);
	free(ksyms->by_addr);
	*ksyms = (struct ksyms){};
}

struct ksym *ksym_named(const struct ksyms *ksyms, const char *object, const char *name,
			const struct ksym *previous)
{
	struct ksym *sym = previous ? previous->by_name : ksyms->by_name[name_hash(name)];

	while (sym && (strcmp(sym->name, name) || (object && strcmp(sym->object, object))))
		sym = sym->by_name;
	return sym;
}

struct ksym *ksym_alias(const struct ksyms *ksyms, struct ksym *sym, const struct ksym *previous)
{
	struct ksym *alias = previous ? previous->by_addr : ksyms->by_addr[sym->addr % BUCKETS];

	if (!sym->addr)
		return previous ? NULL : sym;
	while (alias && alias->addr != sym->addr)
		alias = alias->by_addr;
	return alias;
}

const char *ksym_resolve(const struct ksyms *ksyms, const char *object, const char *name,
			 unsigned long sympos, struct ksym **found)
{
	unsigned long count = 0;

	for_each_ksym_named(sym, ksyms, object, name)
		if (++count == (sympos ?: 1))
			*found = sym;
	if (!count)
		return "no such symbol";
	if (!sympos && count > 1)
		return "the symbol is ambiguous, so it needs a sympos";
	return sympos > count ? "the sympos is out of range" : NULL;
}

void ksym_set_flags(const struct ksyms *ksyms, struct ksym *sym, unsigned char flags)
{
	for_each_alias(alias, ksyms, sym)
		alias->flags |= flags;
}

unsigned long ksym_size(const struct ksyms *ksyms, struct ksym *sym)
{
	unsigned long next = -1UL;

	if (sym->size || !sym->addr)
		return sym->size;
	for (const struct ksym *other = ksyms->v; other < ksyms->v + ksyms->n; other++)
		if (other->addr > sym->addr && other->addr < next)
			next = other->addr;
	sym->size = next - sym->addr;
	return sym->size;
}

bool ksym_is_code(const struct ksym *sym)
{
	return strchr("tTwW", sym->type);
}
