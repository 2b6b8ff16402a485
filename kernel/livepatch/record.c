// SPDX-License-Identifier: GPL-2.0
/* Checks an author's tables, as far as that needs no target, and makes the core's record. */

#include <linux/sort.h>

#include "arch.h"

/* A section of this name marks a patch as free of tail calls. Its content means nothing. */
#define KLP_NO_TAIL_CALLS	".klp.no_tail_calls"

DEFINE_MUTEX(klp_mutex); /* core.h says what it guards. */
LIST_HEAD(klp_records);

/* Why the entry @desc is invalid, or NULL. */
static const char *klp_func_error(const struct klp_object_rec *obj, const struct klp_func *desc)
{
	unsigned long addr = (unsigned long)desc->new_func;
	const struct module *pmod = obj->patch->mod;

	if (!desc->old_name)
		return "old_name is NULL";
	if (!addr)
		return "new_func is NULL";
	if (within_module_init(addr, pmod))
		return "new_func is init-only";
	if (!within_module_mem_type(addr, pmod, MOD_TEXT) && !kernel_text_address(addr))
		return "new_func is not a function";
	return klp_name_error(desc->old_name, KSYM_NAME_LEN) ?:
	       klp_forbidden_reason(obj->desc->name, desc->old_name);
}

static int klp_read_func(struct klp_object_rec *obj, struct klp_func_rec *func,
			 const struct klp_symtab *tab)
{
	unsigned long addr = (unsigned long)func->desc->new_func;
	const char *error = klp_func_error(obj, func->desc);
	struct klp_where where = klp_where_is(obj, func);
	int err;

	where.function = where.function ?: "(null)";
	if (error)
		return klp_refuse(-EINVAL, &where, "%s", error);

	err = klp_code_init(&func->code, core_kernel_text(addr) ? NULL : tab, addr);
	if (err)
		return klp_refuse(err, &where, "%s",
				  err == -ENOMEM ? "out of memory" : "new_func is not a function");
	func->no_tail_calls = obj->patch->marked && within_module(addr, obj->patch->mod);
	return 0;
}

static int klp_func_order(const void *a, const void *b)
{
	const struct klp_func *x = *(const struct klp_func **)a, *y = *(const struct klp_func **)b;
	unsigned long x_pos = x->old_sympos ?: 1, y_pos = y->old_sympos ?: 1;

	return strcmp(x->old_name, y->old_name) ?: (x_pos > y_pos) - (x_pos < y_pos);
}

/* Refuse a function that is named twice. Two aliases of one are caught when @obj is bound. */
static int klp_check_repeats(const struct klp_object_rec *obj)
{
	const struct klp_func **funcs __free(kvfree) =
		kvmalloc_array(obj->nr_funcs, sizeof(*funcs), GFP_KERNEL);
	struct klp_where where = klp_where_is(obj, NULL);

	if (!funcs)
		return klp_refuse(-ENOMEM, &where, "out of memory");
	for (unsigned int i = 0; i < obj->nr_funcs; i++)
		funcs[i] = obj->funcs[i].desc;
	sort(funcs, obj->nr_funcs, sizeof(*funcs), klp_func_order, NULL);

	for (unsigned int i = 1; i < obj->nr_funcs; i++) {
		where.function = funcs[i]->old_name;
		if (!klp_func_order(&funcs[i - 1], &funcs[i]))
			return klp_refuse(-EINVAL, &where, "the patch names it twice");
	}
	return 0;
}

static const char *klp_object_error(const struct klp_object_rec *obj)
{
	const char *name = obj->desc->name;
	const char *error = name ? klp_name_error(name, MODULE_NAME_LEN) : NULL;

	if (error)
		return error;
	if (name && !strcmp(name, KLP_VMLINUX))
		return "the name for vmlinux is NULL";
	if (!obj->desc->funcs)
		return "its table of functions is missing";
	for (const struct klp_object_rec *other = obj->patch->objs; other < obj; other++) {
		if (!strcmp(other->name, name ?: KLP_VMLINUX))
			return "the patch names it twice";
	}
	return NULL;
}

/* Fill in @obj from its table. @room is how many more functions the patch may have. */
static int klp_read_object(struct klp_object_rec *obj, const struct klp_symtab *tab,
			   unsigned int *room)
{
	struct klp_where where = { obj->patch->name, obj->desc->name ?: KLP_VMLINUX };
	const char *error = klp_object_error(obj);
	struct klp_func *desc;
	struct klp_func_rec *func;
	unsigned int nr = 0;

	if (error)
		return klp_refuse(-EINVAL, &where, "%s", error);
	strscpy(obj->name, where.object);
	obj->is_module = obj->desc->name;

	klp_for_each_func_static(obj->desc, desc) {
		if (++nr > *room)
			return klp_refuse(-E2BIG, &where, "the patch has more than %d functions",
					  KLP_MAX_FUNCS);
	}
	*room -= nr;
	obj->funcs = kvcalloc(nr, sizeof(*obj->funcs), GFP_KERNEL);
	if (!obj->funcs)
		return klp_refuse(-ENOMEM, &where, "out of memory");
	obj->nr_funcs = nr;

	klp_for_each_func_rec(obj, func) {
		int err;

		func->desc = &obj->desc->funcs[func - obj->funcs];
		err = klp_read_func(obj, func, tab);
		if (err)
			return err;
		cond_resched();
	}
	return klp_check_repeats(obj);
}

static bool klp_does_nothing(const struct klp_patch_rec *patch)
{
	const struct klp_object_rec *obj;

	klp_for_each_object_rec(patch, obj) {
		const struct klp_callbacks *calls = &obj->desc->callbacks;

		if (obj->nr_funcs || calls->pre_patch || calls->post_patch || calls->pre_unpatch ||
		    calls->post_unpatch)
			return false;
	}
	return !patch->replace && !(patch->desc->states && patch->desc->states->id);
}

static int klp_read_objects(struct klp_patch_rec *patch, const struct klp_where *where)
{
	struct klp_symtab *tab __free(kvfree) = klp_symtab_create(patch->mod);
	unsigned int room = KLP_MAX_FUNCS;
	struct klp_object_rec *obj;

	if (!tab)
		return klp_refuse(-ENOMEM, where, "out of memory");
	klp_for_each_object_rec(patch, obj) {
		int err;

		obj->patch = patch;
		obj->desc = &patch->desc->objs[obj - patch->objs];
		err = klp_read_object(obj, tab, &room);
		if (err)
			return err;
	}
	return klp_does_nothing(patch) ? klp_refuse(-EINVAL, where, "its tables are empty") : 0;
}

/* Return how many objects @desc has, or an error. */
static int klp_check_patch(struct klp_patch *desc, const struct klp_where *where)
{
	const char *error = klp_name_error(desc->mod->name, MODULE_NAME_LEN);
	struct klp_object *obj;
	int nr = 0;

	if (error)
		return klp_refuse(-EINVAL, where, "%s", error);
	if (!is_livepatch_module(desc->mod))
		return klp_refuse(-EINVAL, where, "its module is not marked as a livepatch");
	/* The loader sets this up after it has parsed the module's parameters. */
	if (!desc->mod->klp_info)
		return klp_refuse(-EINVAL, where, "its module has not reached its init function");
	if (!desc->objs)
		return klp_refuse(-EINVAL, where, "its table of objects is missing");

	for (int i = 0; desc->states && desc->states[i].id; i++) {
		if (i == KLP_MAX_STATES)
			return klp_refuse(-E2BIG, where, "it has more than %d states", i);
	}
	klp_for_each_object_static(desc, obj) {
		if (++nr > KLP_MAX_OBJECTS)
			return klp_refuse(-E2BIG, where, "it has more than %d objects",
					  KLP_MAX_OBJECTS);
	}
	return nr;
}

/* Make a record of @desc, which is only read. Return it or an ERR_PTR(), after logging why. */
struct klp_patch_rec *klp_record_create(struct klp_patch *desc)
{
	struct klp_where where = { "(null)" };
	const Elf_Shdr *mark = NULL;
	struct klp_patch_rec *patch;
	int nr, err;

	if (!desc || !desc->mod)
		return ERR_PTR(klp_refuse(-EINVAL, &where, "the patch or its module is NULL"));
	where.patch = desc->mod->name;
	nr = klp_check_patch(desc, &where);
	if (nr < 0)
		return ERR_PTR(nr);

	patch = kvzalloc(struct_size(patch, objs, nr), GFP_KERNEL);
	if (!patch)
		return ERR_PTR(klp_refuse(-ENOMEM, &where, "out of memory"));
	patch->nr_objs = nr;
	patch->desc = desc;
	patch->mod = desc->mod;
	patch->replace = desc->replace;
	patch->entry_switch = desc->entry_switch;
	patch->marked = klp_next_section(desc->mod, KLP_NO_TAIL_CALLS, &mark);
	strscpy(patch->name, desc->mod->name);

	err = klp_read_objects(patch, &where);
	if (err) {
		klp_record_free(patch);
		return ERR_PTR(err);
	}
	return patch;
}

/* List @patch, and set up the members that its author may read. No other record may use those. */
void klp_record_register(struct klp_patch_rec *patch)
{
	struct klp_patch *desc = patch->desc;
	const struct klp_object_rec *obj;
	const struct klp_func_rec *func;

	lockdep_assert_held(&klp_mutex);

	list_add_tail(&patch->node, &klp_records);
	desc->enabled = false;
	desc->forced = false;
	INIT_LIST_HEAD(&desc->obj_list);
	klp_for_each_object_rec(patch, obj) {
		list_add_tail(&obj->desc->node, &desc->obj_list);
		INIT_LIST_HEAD(&obj->desc->func_list);
		obj->desc->mod = NULL;
		obj->desc->dynamic = false;
		obj->desc->patched = false;
		obj->desc->callbacks.post_unpatch_enabled = false;
		klp_for_each_func_rec(obj, func) {
			list_add_tail(&func->desc->node, &obj->desc->func_list);
			func->desc->old_func = NULL;
			func->desc->new_size = func->code.size;
			func->desc->nop = false;
			func->desc->patched = false;
			func->desc->transition = false;
		}
	}
}

/* Free a record that is on no list. This must not touch the author's tables, which may be gone. */
void klp_record_free(struct klp_patch_rec *patch)
{
	struct klp_object_rec *obj;
	struct klp_func_rec *func;

	klp_for_each_object_rec(patch, obj) {
		klp_for_each_func_rec(obj, func)
			klp_code_free(&func->code);
		kvfree(obj->funcs);
	}
	kvfree_rcu(patch, rcu);
}
