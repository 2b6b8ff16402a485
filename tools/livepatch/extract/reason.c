// SPDX-License-Identifier: GPL-2.0
/* A function counts as edited if its old source text appears nowhere in the new file. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "extract/pair.h"
#include "extract/reason.h"
#include "extract/source.h"

static bool is_edited(const struct plan *plan, const struct unit *unit, const char *name)
{
	const struct debug_function *old = unit->debug_before ?
		debug_function_named(unit->debug_before, name) : NULL;
	const struct change *change = old && old->file ? change_of(plan, old->file) : NULL;
	const char *start, *stop, *end;

	if (!change)
		return false;
	start = old_line(change, old->line);
	end = change->before.data + change->before.size;
	/* A function ends on its first line, or else at the next "}" in the first column. */
	stop = next_line(start, end);
	if (!memchr(start, '}', stop - start))
		stop = next_line((memmem(start, end - start, "\n}", 2) ?: end - 1) + 1, end);
	return !memmem(change->after.data, change->after.size, start, stop - start);
}

void add_edited_inlines(const struct plan *plan, const struct atom *atom, struct strings *names)
{
	const struct debug_function *info = function_info(atom);

	for (size_t i = 0; info && i < info->inlined.n; i++)
		if (is_edited(plan, atom->unit, info->inlined.v[i]))
			strings_add(names, info->inlined.v[i]);
}

/* Return a new function or variable that @after refers to, or NULL. */
static const struct atom *new_target(const struct atom *after)
{
	for (size_t i = 0; i < after->nparts; i++)
		for_each_ref(ref, after->parts[i])
			if ((ref->to->kind == ATOM_FUNCTION || ref->to->kind == ATOM_DATA) &&
			    !ref->to->peer && !is_macro_state(ref->to))
				return ref->to;
	return NULL;
}

static void explain_function(const struct plan *plan, struct atom *after)
{
	AUTO(strings_free) struct strings inlined = {};
	const struct debug_function *info = function_info(after);
	const struct atom *new = new_target(after);

	if (!after->peer || after->forced) {
		after->reason = after->forced ? "forced" : "new";
		return;
	}
	add_edited_inlines(plan, after, &inlined);
	add_edited_inlines(plan, after->peer, &inlined);
	if (info && is_edited(plan, after->peer->unit, info->name)) {
		after->reason = is_clone(after) ? "clone" : "edited";
		after->detail = is_clone(after) ? info->name : NULL;
	} else if (inlined.n) {
		after->reason = "inlines";
		after->detail = format("%s", inlined.v[0]);
	} else if (new) {
		after->reason = new->kind == ATOM_FUNCTION ? "calls" : "uses";
		after->detail = new->name;
	} else {
		after->reason = "indirect";
	}
}

void assign_reasons(struct plan *plan)
{
	for_each_unit(unit, plan)
		for_each_atom(after, &unit->after)
			if (after->action && !after->reason)
				explain_function(plan, after);
}

bool is_patched(const struct plan *plan, const char *name)
{
	for_each_unit(unit, plan) {
		for_each_atom(after, &unit->after) {
			const struct debug_function *info;

			if (after->action != ACTION_REPLACE && after->action != ACTION_PRIVATE)
				continue;
			info = function_info(after);
			if (info &&
			    (!strcmp(info->name, name) || strings_have(&info->inlined, name)))
				return true;
		}
	}
	return false;
}

bool only_uses_patched_code(const struct plan *plan, const struct atom *after)
{
	AUTO(strings_free) struct strings inlined = {};
	AUTO_FREE char *callee = NULL;

	if (!strcmp(after->reason, "calls")) {
		callee = stem_of(after->detail);
		return is_patched(plan, callee);
	}
	if (strcmp(after->reason, "inlines"))
		return false;
	add_edited_inlines(plan, after, &inlined);
	add_edited_inlines(plan, after->peer, &inlined);
	for (size_t i = 0; i < inlined.n; i++)
		if (!is_patched(plan, inlined.v[i]))
			return false;
	return true;
}
