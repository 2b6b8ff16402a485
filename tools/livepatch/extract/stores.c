// SPDX-License-Identifier: GPL-2.0
/*
 * A store is one aligned word at most, so that a reader sees either the old value or the new one. A
 * pointer is only ever replaced by another pointer: code that has tested it may use it later, and
 * must not find NULL then.
 */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "debug/members.h"
#include "extract/compare.h"
#include "extract/pair.h"
#include "extract/sections.h"
#include "extract/stores.h"

static const struct ref *ref_at(const struct atom *atom, uint64_t at)
{
	for_each_ref(ref, atom)
		if (ref->at == at)
			return ref;
	return NULL;
}

static uint64_t number_at(const struct atom *atom, uint64_t at, uint64_t size)
{
	return atom->data ? machine_number(atom->unit->shipped->image.machine, atom->data + at,
					   size) : 0;
}

static bool differs_at(const struct atom *before, const struct atom *after, uint64_t at)
{
	const struct ref *old = ref_at(before, at), *new = ref_at(after, at);

	return number_at(before, at, 1) != number_at(after, at, 1) || !old != !new ||
	       (old && !same_ref(old, new));
}

/* Return why the patch cannot write to the kernel's variable @before at all; or NULL. */
static const char *why_not_writable(const struct plan *plan, const struct atom *before)
{
	AUTO_FREE char *name = stem_of(before->name);
	const char *section = section_of_copy(before->sec->name) ?: "";

	if (is_accepted(&plan->findings, "data", name))
		return "--accept leaves that change out";
	if (strcmp(section, ".data") && strcmp(section, ".rodata") && strcmp(section, ".bss"))
		return is_per_cpu(before) ? "it is per-CPU" : "it is in a special section";
	if (!before->def || !before->def->listed || !variable_info(before))
		return "its address is not known";
	return NULL;
}

/* Fill in @store for the member that holds the byte @at, or return why that cannot be done. */
static const char *describe_store(const struct plan *plan, struct store *store, uint64_t at)
{
	const struct atom *before = store->before, *after = store->after;
	struct debug_member *member = &store->member;
	const struct ref *old, *new;

	if (!find_member_at(variable_info(before), at, member) || member->size > sizeof(uint64_t) ||
	    (before->def->sym->st_value + member->offset) % member->size)
		return "what changes is not an aligned number or pointer";
	old = ref_at(before, member->offset);
	new = ref_at(after, member->offset);
	if (!old != !new || (member->is_pointer && !old && !member->is_shared))
		return "a pointer in it is set or cleared, and code may have tested that already";
	if (old && (old->type != plan->tree->config.arch->pointer || new->type != old->type))
		return "it holds a relative address";
	if (is_writable(before) && member->is_shared)
		return "what changes shares its bytes with other members";
	if (old && is_writable(before) && !old->to->def && old->to->kind != ATOM_EXTERN)
		return "it cannot be told whether a pointer in it has been set since";
	store->old_number = number_at(before, member->offset, member->size);
	store->new_number = number_at(after, member->offset, member->size);
	store->old = old && is_writable(before) ? *old : (struct ref){};
	store->new = new ? *new : (struct ref){};
	return NULL;
}

const char *add_variable_stores(struct plan *plan, const struct atom *before, struct atom *after)
{
	const char *why = why_not_writable(plan, before);
	size_t first = plan->nstores;

	if (before->size != after->size || before->nparts > 1 || after->nparts > 1)
		why = "it is made of several parts";
	for (uint64_t at = 0; !why && at < after->size; at++) {
		struct store *store;

		if (!differs_at(before, after, at))
			continue;
		if (plan->nstores - first == STORES_MAX) {
			why = "too many of its entries change";
			break;
		}
		store = APPEND(plan->stores, plan->nstores);
		*store = (struct store){ STORE_VARIABLE, before, after };
		why = describe_store(plan, store, at);
		at = store->member.offset + store->member.size - 1;
	}
	if (!why && plan->nstores == first)
		why = "its section has changed";
	if (why)
		plan->nstores = first;
	return why;
}

static bool add_pointer_store(struct plan *plan, const struct atom *holder, const struct ref *ref)
{
	struct store *store;

	if (holder->kind != ATOM_DATA || !holder->peer || ref->addend ||
	    why_not_writable(plan, holder))
		return false;
	/* If the diffs change this pointer too, add_variable_stores() writes it. */
	if (differs_at(holder, holder->peer, ref->at))
		return true;
	store = APPEND(plan->stores, plan->nstores);
	*store = (struct store){ STORE_VARIABLE, holder, holder->peer };
	return !describe_store(plan, store, ref->at) && store->new.to;
}

bool add_pointer_stores(struct plan *plan, struct atom *after)
{
	size_t first = plan->nstores;

	for_each_unit(unit, plan) {
		for_each_atom(from, &unit->before) {
			for_each_ref(ref, from) {
				if (!holds_pointer(plan, from, ref, after) ||
				    add_pointer_store(plan, from, ref))
					continue;
				plan->nstores = first;
				return false;
			}
		}
	}
	after->repointed = true;
	return true;
}

void add_entry_store(struct plan *plan, struct atom *after)
{
	after->repointed = true;
	*APPEND(plan->stores, plan->nstores) = (struct store){
		atom_is_init_only(after) ? STORE_INIT : STORE_EXIT, after->peer, after,
		.member.size = sizeof(uint64_t),
		.new = { .type = plan->tree->config.arch->pointer, .to = after, .named = true },
	};
}
