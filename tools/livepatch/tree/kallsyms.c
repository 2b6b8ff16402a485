// SPDX-License-Identifier: GPL-2.0
/*
 * Since Linux 6.4, scripts/kallsyms writes these tables into .rodata, each at a multiple of 8:
 *
 *	count		4 bytes
 *	names		for each symbol a length, and so many tokens; they spell its type and name
 *	markers		4 bytes for every 256th symbol: where its name is
 *	tokens		256 strings
 *	token index	2 bytes for each token: where it is
 *	offsets		4 bytes for each symbol
 *	base		8 bytes: the address that the offsets start from
 *
 * Nothing points to them. But each digit is its own token, which finds the tokens, and the tables
 * repeat each other so much that no other bytes pass for them.
 */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/kallsyms.h"

#define NR_TOKENS	256
#define PER_MARKER	256
/* KSYM_NAME_LEN, and the type. */
#define TEXT_MAX	513
/* How often the digits may be in .rodata without being the tokens. This bounds the work. */
#define TRIES_MAX	64

/* The members are offsets in @sec. */
struct tables {
	const struct machine *machine;
	const struct section *sec;
	size_t count, names, markers, tokens, index, offsets, base;
};

static size_t aligned(size_t at)
{
	return (at + 7) & ~7UL;
}

/* Bytes past the end of the section read as zero. */
static uint64_t number_at(const struct tables *t, size_t at, size_t size)
{
	if (at > t->sec->hdr.sh_size || size > t->sec->hdr.sh_size - at)
		return 0;
	return machine_number(t->machine, t->sec->data + at, size);
}

static size_t token_at(const struct tables *t, unsigned int token)
{
	return t->tokens + number_at(t, t->index + 2 * token, 2);
}

/* Return the offset after the string at @at, or the section's size if the string has no end. */
static size_t skip_token(const struct tables *t, size_t at)
{
	size_t size = t->sec->hdr.sh_size;
	const char *end = at < size ? memchr(t->sec->data + at, 0, size - at) : NULL;

	return end ? (size_t)(end + 1 - t->sec->data) : size;
}

/* True if the token "0" is at @zero, and the index that follows the tokens agrees with them. */
static bool find_tokens(struct tables *t, size_t zero)
{
	size_t at = zero, before;

	for (unsigned int i = '0'; i < NR_TOKENS; i++)
		at = skip_token(t, at);
	t->index = aligned(at);
	t->offsets = t->index + 2 * NR_TOKENS;
	before = number_at(t, t->index + 2 * '0', 2);
	if (t->offsets > t->sec->hdr.sh_size || before > zero || (zero - before) % 8)
		return false;
	t->tokens = zero - before;
	at = t->tokens;
	for (unsigned int i = 0; i < NR_TOKENS; i++) {
		if (token_at(t, i) != at)
			return false;
		at = skip_token(t, at);
	}
	return aligned(at) == t->index;
}

/* Return the number of tokens in the name at @at, and advance @at to the first. */
static size_t read_length(const struct tables *t, size_t *at)
{
	size_t length = number_at(t, (*at)++, 1);

	return length & 0x80 ? (length & 0x7f) | number_at(t, (*at)++, 1) << 7 : length;
}

/* True if the count is at @at: then the names after the last marker end where the markers start. */
static bool find_names(struct tables *t, size_t at)
{
	size_t last;

	t->count = number_at(t, at, 4);
	t->names = at + 8;
	t->base = aligned(t->offsets + 4 * t->count);
	if (!t->count || number_at(t, at + 4, 4) || t->base + 8 > t->sec->hdr.sh_size)
		return false;
	last = (t->count - 1) / PER_MARKER;
	if (t->names + 2 * t->count + aligned(4 * (last + 1)) > t->tokens)
		return false;
	t->markers = t->tokens - aligned(4 * (last + 1));
	if (number_at(t, t->markers, 4))
		return false;
	at = t->names + number_at(t, t->markers + 4 * last, 4);
	for (size_t i = last * PER_MARKER; i < t->count; i++) {
		size_t length = read_length(t, &at);

		if (!length)
			return false;
		at += length;
	}
	return aligned(at) == t->markers;
}

static bool find_tables(struct tables *t)
{
	static const char digits[] = "0\0001\0002\0003\0004\0005\0006\0007\0008\0009";
	const char *data = t->sec->data, *end = data + t->sec->hdr.sh_size, *zero = data;

	for (int i = 0; i < TRIES_MAX; i++, zero++) {
		zero = memmem(zero, end - zero, digits, sizeof(digits));
		if (!zero)
			break;
		if (!find_tokens(t, zero - data))
			continue;
		for (size_t at = t->tokens; at; at -= 8)
			if (find_names(t, at - 8))
				return true;
		break;
	}
	return false;
}

/* Spell out the name at @at into @text, and advance @at to the next. */
static bool expand(const struct tables *t, size_t *at, char text[TEXT_MAX])
{
	size_t n = read_length(t, at), used = 0;

	if (*at + n > t->markers)
		return false;
	while (n--) {
		const char *token = t->sec->data + token_at(t, number_at(t, (*at)++, 1));
		size_t length = strlen(token);

		if (used + length >= TEXT_MAX)
			return false;
		memcpy(text + used, token, length + 1);
		used += length;
	}
	return used > 1;
}

static uint64_t address_of(const struct tables *t, size_t i, bool absolute_percpu)
{
	uint64_t base = number_at(t, t->base, 8);
	uint32_t offset = number_at(t, t->offsets + 4 * i, 4);

	if (!absolute_percpu)
		return base + offset;
	return offset > INT32_MAX ? base + ~offset : offset;
}

/* Returns NULL on success, or else what is wrong. */
static const char *decode(const struct tables *t, const struct section *code, bool absolute_percpu,
			  struct kallsyms *symbols)
{
	bool has_start = false;
	size_t at = t->names;

	for (size_t i = 0; i < t->count; i++) {
		uint64_t address = address_of(t, i, absolute_percpu);
		char text[TEXT_MAX];

		if (!(i % PER_MARKER) &&
		    at != t->names + number_at(t, t->markers + i / PER_MARKER * 4, 4))
			return "a name is not at its marker";
		if (!expand(t, &at, text))
			return "a name is empty or too long";
		if (i && address < symbols->v[i - 1].address)
			return "the addresses are out of order";
		*APPEND(symbols->v, symbols->n) =
			(struct kallsym){ address, *text, format("%s", text + 1) };
		has_start |= !strcmp(text + 1, "_text") && code && address == code->hdr.sh_addr;
	}
	return has_start ? NULL : "_text is not where the code starts";
}

int kallsyms_read(struct kallsyms *symbols, const struct image *vmlinux, bool absolute_percpu)
{
	struct tables tables = { vmlinux->machine, image_section(vmlinux, ".rodata") };
	const char *error;

	*symbols = (struct kallsyms){};
	if (!tables.sec || !tables.sec->data || !find_tables(&tables))
		return fail(ST_BAD_FILE,
			    "%s: has no kallsyms in a format that the builder knows: install its debug package",
			    vmlinux->path);
	error = decode(&tables, image_section(vmlinux, ".text"), absolute_percpu, symbols);
	return error ? fail(ST_BAD_FILE, "%s: malformed kallsyms: %s", vmlinux->path, error) : ST_OK;
}

void kallsyms_free(struct kallsyms *symbols)
{
	while (symbols->n)
		free(symbols->v[--symbols->n].name);
	free(symbols->v);
	symbols->v = NULL;
}
