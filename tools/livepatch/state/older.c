// SPDX-License-Identifier: GPL-2.0
/* What is only checked or set when an object is made stays as it was in the objects that exist. */
#include <fnmatch.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "state/older.h"
#include "state/operations.h"

#define MOUNTERS	"*@(fill_super|read_super|get_tree|parse_param|parse_options|_@(check|" \
			"validate|verify|read)_@(sb|super|superblock|boot_sector)?(_*)|mountfs)"
#define CONSTRUCTORS	"?(*_)@(open|create|probe|newlink|init|alloc|new)?(_*)"
/* Objects of these types last for one packet or request. */
#define TRANSIENT	"struct @(sk_buff|bio|request|page|folio|nlmsghdr|nlattr|iov_iter|*hdr|" \
			"*_req|*_request|*_args|*_msg) \\*"

static bool matches(const char *pattern, const char *text)
{
	return !fnmatch(pattern, text, FNM_EXTMATCH);
}

/* Return the type of the variable @name, if that points to a structure that may last; or NULL. */
static const char *lasting_type(const struct edit *edit, const char *name)
{
	const char *type = map_get(&edit->after->locals, name);

	return type && matches("struct * \\*", type) && !matches(TRANSIENT, type) ? type : NULL;
}

/* True if @s returns the pointer @name, stores it, or passes it to another unit to keep. */
static bool hands_on(const struct edit *edit, const struct statement *s, const char *name)
{
	for (const char *at = s->value; (at = find_mention(at, name)); at++) {
		if (after_prefix(at + strlen(name), "->") && !is_address_of(s->value, at))
			continue;
		if (s->callee)
			return !matches("*@(free|mem|lock|init)*", s->callee) &&
			       (!map_get(&edit->unit->source_after.named, s->callee) ||
				matches("*@(add|insert|register)*", s->callee));
		return s->target ? !map_get(&edit->after->locals, s->target) :
				   !!after_prefix(s->value, "return");
	}
	return false;
}

/* True if the function allocates the object that @name points to, and that outlives the call. */
static bool is_allocated(const struct edit *edit, const char *name)
{
	bool allocated = false, kept = false;

	for_each_statement(s, edit->after) {
		AUTO_FREE char *origin = s->target && !strcmp(s->target, name) ? called_by(s) :
										 NULL;

		allocated |= is_allocator(origin);
		/*
		 * The value to return goes through a temporary, whose own statement has no target.
		 */
		kept |= hands_on(edit, s, name) ||
			(!s->target && !s->callee && !strcmp(s->value, name));
	}
	return allocated && kept;
}

bool runs_only_at_mount(const char *function)
{
	return matches(MOUNTERS, function);
}

/* Return the type of the object that the new statement @s allocates or fills in; or NULL. */
static const char *type_made_by(const struct edit *edit, const struct statement *s)
{
	AUTO_FREE char *object = base_of(s->target ?: s->value);
	AUTO_FREE char *origin = called_by(s);
	struct operation operation;
	bool fills = s->target && (strstr(s->target, "->") || is_allocator(origin));

	/* To clear a pointer is mostly to clean up after a failure. */
	if (fills && !strcmp(s->value, "0B"))
		return NULL;
	if (!fills && operation_of(&edit->unit->source_after, s, &operation)) {
		fills = !operation.releases && operation.resource != RESOURCE_LOCK;
		operation_free(&operation);
	}
	return fills && (is_allocated(edit, object) || matches(CONSTRUCTORS, edit->name)) ?
	       lasting_type(edit, object) : NULL;
}

/* True if the diffs only move the statement @added, so that older objects have been through it. */
static bool has_moved(const struct edits *edits, const struct statement *added)
{
	for_each_edit(edit, edits)
		for_each_in(s, &edit->removed)
			if (same_statement(s, added))
				return true;
	return false;
}

static void check_edit(struct plan *plan, const struct edits *edits, const struct edit *edit)
{
	const char *object = edit->unit->object;

	plan->gaps.unit = edit->unit;
	if (edit->is_init && in_module(edit->unit))
		add_finding(&plan->gaps, "state", edit->name,
			    "%s runs only when module %s is loaded, so if that is loaded already, it stays as it was: load it again",
			    edit->name, object);
	else if (edit->is_init)
		add_finding(&plan->gaps, "state", edit->name,
			    "%s runs only at boot, so what it has done stays as it was: reboot",
			    edit->name);
	else if (runs_only_at_mount(edit->name))
		add_finding(&plan->gaps, "state", edit->name,
			    "%s runs only for a new mount, so those that exist stay as they were: mount again",
			    edit->name);
	for_each_in(s, &edit->added) {
		const char *type = type_made_by(edit, s);

		if (type && !has_moved(edits, s))
			add_finding(&plan->gaps, "state", edit->name,
				    "%s now makes a %.*s differently, but those that exist stay as they were: close and open, or remove and add, each of them",
				    edit->name, (int)strlen(type) - 2, type);
	}
}

/* A changed exit function may undo what only the changed init function does. */
static void check_exit(struct plan *plan, const struct store *exit)
{
	for_each_store(init, plan) {
		if (init->kind != STORE_INIT ||
		    init->after->unit->shipped != exit->after->unit->shipped)
			continue;
		plan->gaps.unit = exit->after->unit;
		add_finding(&plan->gaps, "state", exit->after->name,
			    "the new exit code of module %s runs only after its new init code, so if it is loaded already, it stays as it was: load it again",
			    exit->after->unit->object);
	}
}

void check_older_objects(struct plan *plan, const struct edits *edits)
{
	for_each_edit(edit, edits)
		if (!edit->is_callback && !edit->is_new)
			check_edit(plan, edits, edit);
	for_each_store(store, plan)
		if (store->kind == STORE_EXIT)
			check_exit(plan, store);
}
