// SPDX-License-Identifier: GPL-2.0
/* A kernel that boots with a fix has run all of the fix's code from the start. This one has not. */
#include <fnmatch.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "extract/pair.h"
#include "state/accesses.h"
#include "state/older.h"
#include "state/values.h"

/* The members that the kernel is known to copy into other objects, as STRUCTURE.MEMBER. */
#define TEMPLATES	"@(@(nf_hook_ops|ctl_table|*_template|*_tmpl).*|Qdisc_ops.@(en|de)queue|" \
			"proto.backlog_rcv|dst_ops.@(in|out)put|*attribute.mode)"
/* Members that say how large other objects are. */
#define SIZES		"*@(size|len|max|num|nr|count|order|shift|offset)*"

static unsigned int accesses_in(const struct edit *edit, const char *name)
{
	unsigned int accesses = 0;

	if (!map_get(&edit->after->locals, name))
		for_each_in(s, &edit->all)
			accesses |= accesses_of(s, name);
	return accesses;
}

static void report_unset(struct plan *plan, const struct edit *setter, const struct edit *reader,
			 const char *name)
{
	bool member = *name == '.';

	plan->findings.unit = reader->unit;
	add_finding(&plan->findings, "state", reader->name,
		    "%s trusts the new %s %s, which %s sets, but that may have run before the patch: %s",
		    reader->name, member ? "member" : "variable", name + member, setter->name,
		    member ? "have it cope with 0, or set it in older objects in a callback" :
		    "set the variable in a pre-patch callback too");
}

static void check_new_place(struct plan *plan, const struct edits *edits, const struct unit *unit,
			    const char *name)
{
	AUTO_FREE unsigned int *accesses = xzalloc((edits->n + 1) * sizeof(*accesses));

	for (size_t i = 0; i < edits->n; i++) {
		if (!unit || edits->v[i].unit == unit)
			accesses[i] = accesses_in(&edits->v[i], name);
		if (edits->v[i].is_callback && accesses[i] & ACCESS_SET)
			return;
	}
	for (size_t i = 0; i < edits->n; i++) {
		for (size_t j = 0; accesses[i] && j < edits->n; j++) {
			const struct edit *first = &edits->v[i], *second = &edits->v[j];
			bool counted = accesses[i] & ACCESS_INCREASE &&
				       (accesses[j] & (ACCESS_DECREASE | ACCESS_INCREASE)) ==
				       ACCESS_DECREASE;
			bool trusted = accesses[i] & ACCESS_SET && accesses[j] & ACCESS_READ &&
				       !(accesses[j] & (ACCESS_SET | ACCESS_INCREASE));

			if ((counted || trusted) && !first->is_callback && !second->is_callback &&
			    !follows_new_code(plan, second, &first, 1))
				report_unset(plan, first, second, name);
		}
	}
}

static bool mentions(const struct edit *edit, const char *name)
{
	for_each_in(s, &edit->all)
		if (find_mention(s->value, name) || find_mention(s->target, name))
			return true;
	return false;
}

/*
 * A module may run its old exit code after the patch's other code, as once the patch has gone. What
 * that code has started, such as a timer, would then outlive the module.
 */
static void check_cleanup(struct plan *plan, const struct edits *edits, const char *name)
{
	const struct edit *cleaner = NULL, *user = NULL;

	for_each_edit(edit, edits) {
		if (edit->is_init || !mentions(edit, name))
			continue;
		if (edit->is_callback)
			return;
		*(edit->is_exit ? &cleaner : &user) = edit;
	}
	if (!cleaner || !user)
		return;
	plan->findings.unit = cleaner->unit;
	add_finding(&plan->findings, "state", cleaner->name,
		    "%s uses the new variable %s, which only the new %s cleans up, but the module may run its old exit code: clean up in a post-unpatch callback too",
		    user->name, name, cleaner->name);
}

void check_new_state(struct plan *plan, const struct edits *edits)
{
	for_each_of(struct atom, copy, plan->copies, plan->ncopies) {
		AUTO_FREE char *name = copy->kind == ATOM_DATA ? stem_of(copy->name) : NULL;

		/* A static in a function has a number, and only that function can use it. */
		if (!name || strcmp(name, copy->name) || !is_writable(copy) || is_macro_state(copy))
			continue;
		check_new_place(plan, edits, copy->global ? NULL : copy->unit, name);
		check_cleanup(plan, edits, name);
	}
	for (size_t i = 0; i < plan->new_members.n; i++)
		check_new_place(plan, edits, NULL, plan->new_members.v[i]);
}

static bool is_same_but_for_numbers(const char *a, const char *b)
{
	for (;; a++, b++) {
		a += strspn(a, "0123456789");
		b += strspn(b, "0123456789");
		if (*a != *b || !*a)
			return *a == *b;
	}
}

/* True if @edit has only changed the constants of @added. */
static bool is_renumbered(const struct edit *edit, const struct statement *added)
{
	for_each_in(old, &edit->removed)
		if (!strcmp(old->target ?: "", added->target ?: "") &&
		    !strcmp(old->callee ?: "", added->callee ?: "") &&
		    is_same_but_for_numbers(old->value, added->value))
			return true;
	return false;
}

static void check_readers(struct plan *plan, const struct edits *edits, const struct edit *setter,
			  const char *member)
{
	for_each_edit(reader, edits) {
		for_each_in(s, &reader->added) {
			if (s->target || !find_mention(s->value, member) ||
			    !(accesses_of(s, member) & ACCESS_READ) || !is_renumbered(reader, s) ||
			    !may_be_one_fix(plan, setter, reader) ||
			    follows_new_code(plan, reader, &setter, 1))
				continue;
			plan->findings.unit = reader->unit;
			add_finding(&plan->findings, "state", reader->name,
				    "%s stores other numbers in the member %s, and %s expects those, but older objects have the old ones: keep the old numbers, or convert those objects in a callback",
				    setter->name, member + 1, reader->name);
		}
	}
}

void check_renumbering(struct plan *plan, const struct edits *edits)
{
	for_each_edit(setter, edits) {
		for_each_in(s, &setter->added) {
			/* That is the last argument, in a call such as set_bit(). */
			const char *place = s->target ?: s->callee ? strrchr(s->value, '&') : NULL;
			AUTO_FREE char *member = place ? last_name_of(place) : NULL;

			if (member && *member == '.' && accesses_of(s, member) & ACCESS_FLAG &&
			    is_renumbered(setter, s))
				check_readers(plan, edits, setter, member);
		}
	}
}

static bool is_init_function(const struct unit *unit, const char *name)
{
	for_each_atom(atom, &unit->before) {
		bool is_init = atom->kind == ATOM_FUNCTION && atom_is_init_only(atom);
		const struct debug_function *info = is_init ? function_info(atom) : NULL;

		if (info && (!strcmp(info->name, name) || strings_have(&info->inlined, name)))
			return true;
	}
	return false;
}

static void check_user_of_store(struct plan *plan, const struct store *store, const char *name,
				const struct gimple_function *user)
{
	unsigned int accesses = 0;
	bool allocates = false;

	for_each_statement(s, user) {
		accesses |= accesses_of(s, name);
		allocates |= is_allocator(s->callee);
	}
	if (!store->new.to && accesses & (ACCESS_INCREASE | ACCESS_DECREASE))
		add_finding(&plan->findings, "state", name,
			    "the initial value of %s has changed, but %s counts with it: adjust it in a callback",
			    name, user->name);
	else if (!store->new.to && accesses & ACCESS_READ && !(accesses & ACCESS_COPY) &&
		 (allocates || is_init_function(store->before->unit, user->name)))
		add_finding(&plan->findings, "state", name,
			    "the initial value of %s has changed, but %s may have sized or set up objects by the old one: update those in a callback, or accept this if the new value suits them",
			    name, user->name);
	else if (accesses & ACCESS_COPY)
		add_finding(&plan->gaps, "state", name,
			    "what %s has copied from %s keeps the old value: make those objects anew",
			    user->name, name);
}

static void check_store(struct plan *plan, const struct store *store)
{
	const struct debug_member *member = &store->member;
	AUTO_FREE const struct gimple_function **users = NULL;
	AUTO_FREE char *name = stem_of(store->before->name);
	AUTO_FREE char *entry = format("%s.%s", member->structure, member->name ?: "");
	size_t n = gimple_search(&store->before->unit->source_before, name, &users);
	/* A table of functions is used for as long as the mount is. */
	bool at_mount = !store->new.to;

	for_each_of(const struct gimple_function, user, users, n) {
		check_user_of_store(plan, store, name, user);
		at_mount &= runs_only_at_mount(user->name);
	}
	if (n && at_mount)
		add_finding(&plan->gaps, "state", name,
			    "%s is read only for a new mount, so those that exist stay as they were: mount again",
			    name);
	if (!fnmatch(TEMPLATES, entry, FNM_EXTMATCH))
		add_finding(&plan->gaps, "state", name,
			    "the kernel may have copied %s when it was registered, and that copy stays as it was: %s",
			    name, in_module(store->before->unit) ? "reload the module" : "reboot");
	if (!store->new.to && member->name && strcmp(member->structure, "nla_policy") &&
	    !fnmatch(SIZES, member->name, FNM_EXTMATCH))
		add_finding(&plan->findings, "state", name,
			    "%s of %s has changed, but the kernel may have made objects by the old value: update those in a callback, or accept this if the new value suits them",
			    member->name, name);
}

void check_stores(struct plan *plan)
{
	for_each_store(store, plan) {
		plan->findings.unit = store->after->unit;
		plan->gaps.unit = store->after->unit;
		if (store->kind == STORE_VARIABLE && !store->after->superseded)
			check_store(plan, store);
	}
}
