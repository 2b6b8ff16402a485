// SPDX-License-Identifier: GPL-2.0
/* Binds one object of a patch to vmlinux or a module, and runs its callbacks. */

#include <linux/ftrace_redirect.h>

#include "core.h"

/* Why the symbol at @addr, in @mod or else in vmlinux, cannot be replaced by @func; or NULL. */
static const char *klp_target_error(const struct module *mod, const struct klp_func_rec *func,
				    unsigned long addr)
{
	if (!mod && is_kernel_inittext(addr))
		return "the function is init-only";
	if (mod ? !within_module_mem_type(addr, mod, MOD_TEXT) : !is_kernel_text(addr))
		return "the symbol is not a function";
	if (addr == func->code.start)
		return "new_func is the function itself";
	return NULL;
}

static int klp_func_bind(struct klp_object_rec *obj, struct klp_func_rec *func,
			 const struct module *mod, const struct klp_symtab *tab)
{
	struct klp_where where = klp_where_is(obj, func);
	struct klp_func *desc = func->desc;
	struct klp_site *site;
	const char *error;
	unsigned long addr;

	error = klp_symbol_resolve(tab, desc->old_name, desc->old_sympos, &addr) ?:
		klp_target_error(mod, func, addr);
	if (error)
		return klp_refuse(-EINVAL, &where, "%s", error);

	site = klp_site_get(tab, addr, &where);
	if (IS_ERR(site))
		return PTR_ERR(site);
	func->site = site;
	if (site->pick)
		return klp_refuse(-EINVAL, &where, "the patch names it twice, also as '%s'",
				  site->pick->desc->old_name);
	site->pick = func;

	desc->old_func = (void *)addr;
	desc->old_size = site->old.size;
	return 0;
}

static int klp_funcs_bind(struct klp_object_rec *obj, const struct module *mod,
			  const struct klp_symtab *tab)
{
	struct klp_func_rec *func;
	int err = 0;

	klp_for_each_func_rec(obj, func) {
		err = err ?: klp_func_bind(obj, func, mod, tab);
		cond_resched();
	}
	klp_for_each_func_rec(obj, func) {
		if (func->site)
			func->site->pick = NULL;
	}
	return err;
}

/*
 * Resolve all that @obj needs from @mod, or from vmlinux if that is NULL. No call changes yet.
 * -ESTALE means that @mod, or a module whose symbols its new code uses, is another build.
 */
int klp_object_bind(struct klp_object_rec *obj, struct module *mod)
{
	struct klp_symtab *tab __free(kvfree) = mod ? klp_symtab_create(mod) : NULL;
	struct klp_where where = klp_where_is(obj, NULL);
	int err = 0;

	lockdep_assert_held(&klp_mutex);

	if (mod)
		err = tab ? klp_check_module_build(obj->patch, mod) :
			    klp_refuse(-ENOMEM, &where, "out of memory");
	if (!err)
		err = klp_funcs_bind(obj, mod, tab);
	if (!err && mod)
		err = klp_relocs_apply(obj, tab);
	if (err) {
		klp_object_unbind(obj);
		return err;
	}
	obj->desc->mod = mod;
	obj->stage = KLP_BOUND;
	return 0;
}

/* Undo klp_object_bind(), once neither view includes @obj. No more of its callbacks will run. */
void klp_object_unbind(struct klp_object_rec *obj)
{
	struct klp_func_rec *func;

	lockdep_assert_held(&klp_mutex);

	klp_for_each_func_rec(obj, func) {
		if (func->site)
			klp_site_put(func->site);
		func->site = NULL;
		func->desc->old_func = NULL;
	}
	obj->desc->mod = NULL;
	obj->desc->callbacks.post_unpatch_enabled = false;
	obj->stage = KLP_UNBOUND;
	WRITE_ONCE(obj->stale, false);
}

/* Have the views include @obj or not, from the next klp_sites_arm() or klp_sites_disarm() on. */
void klp_object_set_patched(struct klp_object_rec *obj, bool patched)
{
	struct klp_func_rec *func;

	WRITE_ONCE(obj->patched, patched);
	obj->desc->patched = patched;
	klp_for_each_func_rec(obj, func)
		func->desc->patched = patched;
}

/*
 * Log that ftrace refused the batch of sites, in the words that scripts expect. Name the
 * function that another user of ftrace holds, or else the first.
 */
static void klp_report_unhooked(const struct klp_object_rec *objs, unsigned int nr, int err)
{
	const struct klp_object_rec *blamed_obj = NULL;
	const struct klp_func_rec *func, *blamed = NULL;
	bool held = false;

	for (const struct klp_object_rec *obj = objs; obj < objs + nr; obj++) {
		klp_for_each_func_rec(obj, func) {
			if (held || !func->site || (func->site->hooked && err != -ENODEV))
				continue;
			held = err == -EBUSY && ftrace_ipmodify_holder(func->site->ip);
			if (held || !blamed) {
				blamed_obj = obj;
				blamed = func;
			}
		}
	}
	if (!blamed)
		return;
	pr_err("failed to register ftrace handler for function '%s' (%d)\n",
	       blamed->desc->old_name, err);
	pr_warn("failed to patch object '%s'\n", blamed_obj->name);
}

/* Bring the bound ones of @objs into the views that their patch is in, in one batch. */
int klp_objects_arm(struct klp_object_rec *objs, unsigned int nr)
{
	int err;

	lockdep_assert_held(&klp_mutex);

	for (unsigned int i = 0; i < nr; i++)
		klp_object_set_patched(&objs[i], objs[i].stage != KLP_UNBOUND);
	err = klp_sites_arm();
	if (err)
		klp_report_unhooked(objs, nr, err);
	return err;
}

/* Move @obj to the stage @to, if it is at @from. A callback runs only with such a step. */
static bool klp_object_step(struct klp_object_rec *obj, enum klp_stage from, enum klp_stage to)
{
	lockdep_assert_held(&klp_mutex);

	if (obj->stage != from)
		return false;
	obj->stage = to;
	return true;
}

/*
 * A task that oopses in a callback dies as the owner of klp_mutex. The reference keeps its
 * task_struct from being reused by a waiter, which the mutex would then take for its owner.
 */
static void klp_run_callback(struct klp_object_rec *obj, void (*callback)(struct klp_object *))
{
	get_task_struct(current);
	if (callback)
		callback(obj->desc);
	put_task_struct(current);
}

int klp_object_pre_patch(struct klp_object_rec *obj)
{
	struct klp_callbacks *calls = &obj->desc->callbacks;
	int err;

	if (!klp_object_step(obj, KLP_BOUND, KLP_PREPARED))
		return 0;
	/* See klp_run_callback(). */
	get_task_struct(current);
	err = calls->pre_patch ? calls->pre_patch(obj->desc) : 0;
	put_task_struct(current);
	calls->post_unpatch_enabled = !err;
	if (!err)
		return 0;
	obj->stage = KLP_BOUND;
	pr_warn("pre-patch callback failed for object '%s'\n", obj->name);
	/* The loader would take a positive value for success. */
	return err < 0 ? err : -EINVAL;
}

void klp_object_post_patch(struct klp_object_rec *obj)
{
	if (klp_object_step(obj, KLP_PREPARED, KLP_ACTIVE))
		klp_run_callback(obj, obj->desc->callbacks.post_patch);
}

void klp_object_pre_unpatch(struct klp_object_rec *obj)
{
	if (klp_object_step(obj, KLP_ACTIVE, KLP_PREPARED))
		klp_run_callback(obj, obj->desc->callbacks.pre_unpatch);
}

void klp_object_post_unpatch(struct klp_object_rec *obj)
{
	if (klp_object_step(obj, KLP_PREPARED, KLP_BOUND))
		klp_run_callback(obj, obj->desc->callbacks.post_unpatch);
	obj->desc->callbacks.post_unpatch_enabled = false;
}
