// SPDX-License-Identifier: GPL-2.0
/* Pair each address that code takes with the offsets in the instructions that follow. */
#include <string.h>

#include "base/memory.h"
#include "elf/anchors.h"

/* How many bytes of code after an address is taken are searched for uses of it. */
#define ANCHOR_SEARCH_BYTES	4096
/* The search gives up once it has listed this many places. */
#define PLACES_MAX	1000000

static bool is_code(const struct image *image, uint64_t place)
{
	return section_at(image, place)->hdr.sh_flags & SHF_EXECINSTR;
}

bool section_has_anchor(const struct image *image, const struct refs *refs, uint64_t place)
{
	for (size_t i = 0; image->machine->access_at && i < refs->n; i++)
		if (refs->v[i].to == place - OFFSET(place) && is_code(image, refs->v[i].from))
			return true;
	return false;
}

/* Find the next access, from offset *@at on, that may use the address which @ref takes. */
static bool next_access(const struct image *image, const struct refs *refs, const struct ref *ref,
			uint64_t *at, struct access *access)
{
	const struct section *sec = section_at(image, ref->from);
	const struct ref *user = symbol_around(refs, ref->from);

	while (user && *at < OFFSET(user->to) && *at < sec->hdr.sh_size &&
	       *at - OFFSET(ref->from) < ANCHOR_SEARCH_BYTES)
		if (image->machine->access_at(code_of(sec), (*at)++, access))
			return true;
	return false;
}

bool anchor_stores_to(const struct image *image, const struct refs *refs, const struct ref *ref,
		      uint64_t place)
{
	struct access access;

	if (!image->machine->access_at || ref->to >> OFFSET_BITS != place >> OFFSET_BITS ||
	    !is_code(image, ref->from) ||
	    (OFFSET(ref->to) && symbol_around(refs, ref->to) != symbol_around(refs, place)))
		return false;
	for (uint64_t at = OFFSET(ref->from); next_access(image, refs, ref, &at, &access);)
		if (place - ref->to - access.distance < access.size)
			return true;
	return false;
}

struct search {
	const struct image *image;
	const struct refs *refs;
	bool *queued;		/* indexed as refs->symbols */
	const struct ref **queue;
	size_t nqueued;
	struct ref *places;
	size_t nplaces;
};

static void enqueue(struct search *s, const struct ref *function)
{
	if (!function || s->queued[function - s->refs->symbols])
		return;
	s->queued[function - s->refs->symbols] = true;
	*APPEND(s->queue, s->nqueued) = function;
}

/* An anchor is a local label, so a relocation to it uses the symbol of its section. */
static bool may_be_anchor(const struct image *image, const struct ref *ref)
{
	return ELF64_ST_TYPE(ref->sym->st_info) == STT_SECTION &&
	       section_at(image, ref->to)->hdr.sh_flags & SHF_WRITE;
}

static void add_places(struct search *s, const struct ref *ref)
{
	struct access access;

	for (uint64_t at = OFFSET(ref->from);
	     s->nplaces < PLACES_MAX && next_access(s->image, s->refs, ref, &at, &access);)
		for (unsigned int i = 0; i < (access.size ?: 1); i++)
			APPEND(s->places, s->nplaces)->from = ref->to + access.distance + i;
}

static void search_function(struct search *s, const struct ref *function)
{
	const struct section *sec = section_at(s->image, function->from);
	const struct refs *refs = s->refs;
	uint64_t at = OFFSET(function->from), to;

	for (const struct ref *ref = refs->v + count_before(refs->v, refs->n, function->from);
	     ref < refs->v + refs->n && ref->from < function->to; ref++) {
		if (ref->branch && is_code(s->image, ref->to))
			enqueue(s, symbol_around(refs, ref->to));
		else if (may_be_anchor(s->image, ref))
			add_places(s, ref);
	}
	while (next_branch(s->image, sec, &at, OFFSET(function->to), &to))
		enqueue(s, symbol_around(refs, PLACE(function->sym->st_shndx, to)));
}

bool list_anchored_places(const struct image *image, const struct refs *refs, struct ref **places,
			  size_t *n)
{
	AUTO_FREE bool *queued = xzalloc(refs->nsymbols + 1);
	bool anchors = image->machine->access_at && !image_section(image, MARK_SECTION);
	struct search s = { .image = image, .refs = refs, .queued = queued };

	for (size_t i = 0; anchors && i < refs->nsymbols; i++)
		if (!strcmp(symbol_name(image, refs->symbols[i].sym), "init_module"))
			enqueue(&s, &refs->symbols[i]);
	for (size_t done = 0; done < s.nqueued; done++)
		search_function(&s, s.queue[done]);
	free(s.queue);
	sort_refs(s.places, s.nplaces);
	*places = s.places;
	*n = s.nplaces;
	return s.nplaces < PLACES_MAX;
}
