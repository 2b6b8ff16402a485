// SPDX-License-Identifier: GPL-2.0
/* The functions to compare are those whose code has changed, and those that they inline. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "extract/calls.h"
#include "extract/source.h"
#include "state/edits.h"
#include "state/operations.h"

#define SEPARATORS	"(), &"
#define DEPTH_MAX	4

/* Collects the statements of a function in the version @own. */
struct expansion {
	const struct gimple *own, *other;
	struct statements *list;
	struct map *absorbed;	/* the functions that have become part of another */
	struct strings path;
};

static void expand(struct expansion *e, const struct gimple_function *function);

static void absorb(struct expansion *e, const char *name)
{
	if (!map_get(&e->own->named, name) || map_get(&e->other->named, name) ||
	    strings_have(&e->path, name) || e->list->n > 100000)
		return;
	*map_slot(e->absorbed, name) = e;
	expand(e, gimple_function(e->own, name));
}

static void expand(struct expansion *e, const struct gimple_function *function)
{
	strings_add(&e->path, function->name);
	for_each_statement(s, function) {
		AUTO_FREE char *words = s->callee || s->target ? format("%s", s->value) : NULL;
		struct operation operation;

		*APPEND(e->list->v, e->list->n) = s;
		if (s->callee && operation_of(e->own, s, &operation)) {
			*map_slot(e->absorbed, s->callee) = e;
			operation_free(&operation);
		} else if (s->callee) {
			absorb(e, s->callee);
		}
		for (const char *at = words; at && *at; at += strspn(at, SEPARATORS)) {
			AUTO_FREE char *word = format("%.*s", (int)strcspn(at, SEPARATORS), at);

			at += strlen(word);
			if (*at != '(')
				absorb(e, word);
		}
	}
	free(e->path.v[--e->path.n]);
}

static void list_statements(const struct gimple *own, const struct gimple *other, const char *name,
			    struct map *absorbed, struct statements *list)
{
	const struct gimple_function *function = gimple_function(own, name);
	struct expansion e = { own, other, list, absorbed };

	if (function)
		expand(&e, function);
	strings_free(&e.path);
}

/* Add to @rest the statements of @from that @other does not have as often. */
static void subtract(const struct statements *from, const struct statements *other,
		     struct statements *rest)
{
	AUTO_FREE bool *used = xzalloc(other->n + 1);
	size_t next = 0;

	for_each_in(s, from) {
		size_t tries = 0;

		/* Most statements keep their order, so resume after the last match. */
		while (tries < other->n &&
		       (used[(next + tries) % other->n] ||
			!same_statement(s, other->v[(next + tries) % other->n])))
			tries++;
		if (tries == other->n) {
			*APPEND(rest->v, rest->n) = s;
			continue;
		}
		next = (next + tries) % other->n;
		used[next] = true;
	}
}

/* True if @function is init code, or is a static function that only such code calls. */
static bool runs_only_at_init(const struct atom *function, int depth)
{
	size_t callers = 0;

	if (atom_is_init_only(function))
		return true;
	if (function->global || depth > DEPTH_MAX)
		return function->global && !strcmp(function->name, "init_module");
	for_each_atom(from, &function->unit->after) {
		for_each_ref(ref, from) {
			if (ref->to != function || from->owner == function)
				continue;
			if (!ref->branch || !from->owner ||
			    !runs_only_at_init(from->owner, depth + 1))
				return false;
			callers++;
		}
	}
	return callers;
}

static bool is_callback(const struct plan *plan, const struct atom *function)
{
	for_each_of(struct atom, hook, plan->hooks, plan->nhooks)
		if (hook->refs->to == function)
			return true;
	return false;
}

struct lister {
	const struct plan *plan;
	struct edits *edits;
	struct map seen;	/* maps "NAME FILE" to its index in @edits, plus one */
	struct map absorbed;
};

static void edit_free(struct edit *edit)
{
	free(edit->all.v);
	free(edit->added.v);
	free(edit->removed.v);
}

/* Add the source's function @name, whose code is in @atom. */
static void add_edit(struct lister *l, const struct atom *atom, const char *name, bool is_new)
{
	const struct unit *unit = atom->unit;
	const struct debug_function *info = debug_function_named(unit->debug_after, name);
	AUTO_FREE char *key = format("%s %s", name, info ? info->file : "");
	size_t index = (size_t)map_get(&l->seen, key);
	struct statements before = {};
	struct edit *edit;

	if (!info || !map_get(&unit->source_after.named, name) ||
	    is_new != !map_get(&unit->source_before.named, name))
		return;
	if (index) {
		l->edits->v[index - 1].is_init &= runs_only_at_init(atom, 0);
		return;
	}
	edit = APPEND(l->edits->v, l->edits->n);
	*map_slot(&l->seen, key) = (void *)l->edits->n;
	*edit = (struct edit){
		name, unit, change_of_new(l->plan, info->file),
		gimple_function(&unit->source_after, name), is_new, runs_only_at_init(atom, 0),
		is_callback(l->plan, atom), after_prefix(atom->sec->name, ".exit"),
	};
	list_statements(&unit->source_after, &unit->source_before, name, &l->absorbed, &edit->all);
	list_statements(&unit->source_before, &unit->source_after, name, &l->absorbed, &before);
	subtract(&edit->all, &before, &edit->added);
	subtract(&before, &edit->all, &edit->removed);
	free(before.v);
}

static void add_edits_of(struct lister *l, const struct atom *atom, bool is_new)
{
	const struct debug_function *info =
		atom->kind == ATOM_FUNCTION && atom->action ? function_info(atom) : NULL;

	if (!info || atom->forced ||
	    (is_new && (!atom->collected || map_get(&l->absorbed, info->name))))
		return;
	add_edit(l, atom, info->name, is_new);
	for (size_t i = 0; !is_new && i < info->inlined.n; i++)
		add_edit(l, atom, info->inlined.v[i], false);
}

void list_edits(const struct plan *plan, struct edits *edits)
{
	struct lister l = { plan, edits };
	size_t n = 0;

	for (int is_new = 0; is_new < 2; is_new++)
		for_each_unit(unit, plan)
			for_each_atom(atom, &unit->after)
				add_edits_of(&l, atom, is_new);
	for (size_t i = 0; i < edits->n; i++) {
		if (edits->v[i].added.n || edits->v[i].removed.n)
			edits->v[n++] = edits->v[i];
		else
			edit_free(&edits->v[i]);
	}
	edits->n = n;
	map_free(&l.seen);
	map_free(&l.absorbed);
}

void edits_free(struct edits *edits)
{
	while (edits->n)
		edit_free(&edits->v[--edits->n]);
	free(edits->v);
}

/* Return the function that a call of @name in @unit reaches, and set @unit to its unit; or NULL. */
static const struct gimple_function *find_callee(const struct plan *plan, const struct unit **unit,
						 const char *name)
{
	struct atom symbol = { .kind = ATOM_EXTERN, .name = name };
	const struct atom *other;

	if (!map_get(&(*unit)->source_after.named, name)) {
		other = plan_resolve(plan, *unit, &symbol);
		if (!other)
			return NULL;
		*unit = other->unit;
	}
	return gimple_function(&(*unit)->source_after, name);
}

static bool calls(const struct plan *plan, const struct unit *unit,
		  const struct gimple_function *from, const char *to, struct map *seen)
{
	for_each_statement(s, from) {
		const struct gimple_function *callee;
		const struct unit *home = unit;

		if (!s->callee || map_get(seen, s->callee))
			continue;
		*map_slot(seen, s->callee) = seen;
		callee = find_callee(plan, &home, s->callee);
		if (!strcmp(s->callee, to) || (callee && calls(plan, home, callee, to, seen)))
			return true;
	}
	return false;
}

static bool is_among(const char *name, const struct edit * const *edits, size_t n)
{
	while (n && strcmp(edits[n - 1]->name, name))
		n--;
	return n;
}

/* The functions within which another must be called. */
struct scope {
	const struct plan *plan;
	const struct edit * const *edits;
	size_t n;
};

static bool is_called_only_within(const struct scope *scope, const struct unit *unit,
				  const char *name, int depth);

/* Count the callers of @name in @unit. Returns false if it has any other use outside @scope. */
static bool count_callers(const struct scope *scope, const struct unit *unit, const char *name,
			  int depth, size_t *callers)
{
	AUTO_FREE const struct gimple_function **users = NULL;
	size_t nusers = gimple_search(&unit->source_after, name, &users);

	for_each_atom(from, &unit->after)
		for_each_ref(ref, from)
			if (ref->named && !ref->branch && from->kind != ATOM_ENTRY &&
			    !strcmp(ref->to->name, name))
				return false;
	for_each_of(const struct gimple_function, user, users, nusers) {
		bool is_caller = false;

		for_each_statement(s, user) {
			if (s->callee && find_mention(s->value, name) &&
			    !after_prefix(find_mention(s->value, name) + strlen(name), "("))
				return false;
			is_caller |= s->callee && !strcmp(s->callee, name);
		}
		if (is_caller && !is_among(user->name, scope->edits, scope->n) &&
		    !is_called_only_within(scope, unit, user->name, depth + 1))
			return false;
		*callers += is_caller;
	}
	return true;
}

/* The callers of a global function are known only if it is new: then they are all in the plan. */
static bool is_called_only_within(const struct scope *scope, const struct unit *unit,
				  const char *name, int depth)
{
	const struct atom *atom = map_get(&unit->after.names, name);
	bool global = atom && atom->global;
	size_t callers = 0;

	if (depth > DEPTH_MAX || (global && atom->peer))
		return false;
	for_each_unit(each, scope->plan)
		if ((global || each == unit) && !count_callers(scope, each, name, depth, &callers))
			return false;
	return callers;
}

static bool replaces_init_of(const struct plan *plan, const struct unit *unit)
{
	for_each_store(store, plan)
		if (store->kind == STORE_INIT && store->after->unit->shipped == unit->shipped)
			return true;
	return false;
}

bool follows_new_code(const struct plan *plan, const struct edit *second,
		      const struct edit * const *firsts, size_t n)
{
	for (size_t i = 0; i < n; i++) {
		AUTO(map_free) struct map seen = {};

		if (firsts[i] == second ||
		    (firsts[i]->is_init ? second->is_exit && replaces_init_of(plan, second->unit) :
		     calls(plan, second->unit, second->after, firsts[i]->name, &seen)))
			return true;
	}
	return is_called_only_within(&(struct scope){ plan, firsts, n }, second->unit, second->name,
				     0);
}

/* True if two commits, in this order, may be parts of one fix. The first may prepare the second. */
static bool belong_together(const struct fix *first, const struct fix *second)
{
	for (size_t i = 0; i < first->cves.n; i++)
		if (strings_have(&second->cves, first->cves.v[i]))
			return true;
	return first == second || (first + 1 == second && !first->cves.n);
}

static bool changes_file_of(const struct fix *fix, const struct edit *edit)
{
	return fix->state == FIX_APPLIED &&
	       (!edit->change || strings_have(&fix->paths, edit->change->path));
}

bool may_be_one_fix(const struct plan *plan, const struct edit *a, const struct edit *b)
{
	const struct fix *start = plan->series->fixes, *end = start + plan->series->nfixes;

	for (const struct fix *x = start; x < end; x++)
		for (const struct fix *y = start; changes_file_of(x, a) && y < end; y++)
			if (changes_file_of(y, b) && belong_together(x < y ? x : y, x < y ? y : x))
				return true;
	return false;
}
