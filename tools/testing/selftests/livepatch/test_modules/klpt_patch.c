// SPDX-License-Identifier: GPL-2.0
/*
 * A patch whose tables come from its parameters, for example
 *
 *	insmod klpt_patch.ko funcs=klpt_target:klpt_one,vmlinux:cmdline_proc_show replace=1
 *
 * A function with "_show" in its name gets code that prints this module's name to a seq_file.
 * Any other must be a klpt_func_t. As in generated patch modules, the tables are
 * allocated at run time and freed by the exit function.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/livepatch.h>
#include <linux/seq_file.h>
#include <linux/slab.h>

#include "klpt.h"

#define MAX_ENTRIES 16

static char *funcs[MAX_ENTRIES];
static int nr_funcs;
module_param_array(funcs, charp, &nr_funcs, 0);
MODULE_PARM_DESC(funcs, "OBJECT[:FUNCTION[:SYMPOS]],... with the entries of one object together");

static unsigned int bulk;
module_param(bulk, uint, 0);
MODULE_PARM_DESC(bulk, "Put this many functions of the module klpt_bulk first in the table");

static unsigned int absent;
module_param(absent, uint, 0);
MODULE_PARM_DESC(absent, "Put this many objects last in the table, with no functions, not loaded");

static bool replace;
module_param(replace, bool, 0);
MODULE_PARM_DESC(replace, "Be a cumulative patch");

static bool callbacks;
module_param(callbacks, bool, 0);
MODULE_PARM_DESC(callbacks, "Give each object callbacks that log");

static char *refuse = "";
module_param(refuse, charp, 0644);
MODULE_PARM_DESC(refuse, "The object whose pre_patch callback gives ENODEV");

static unsigned int states[2 * MAX_ENTRIES];
static int nr_states;
module_param_array(states, uint, &nr_states, 0);
MODULE_PARM_DESC(states, "ID,VERSION,... of system states, which the callbacks log");

static char *flaw = "";
module_param(flaw, charp, 0);
MODULE_PARM_DESC(flaw, "What to get wrong; see enable()");

/*
 * klpt_bulk has only 1000 functions. A longer table just tests the limit on its length, so the
 * entries after this many share one name.
 */
#define NAMED_BULK 2000
static const char filler[] = "klpt_filler";

static struct klp_state state_table[MAX_ENTRIES + 1];
static struct klp_patch *patch;

static KLPT_PATCHABLE void klpt_new(struct klpt_call *call)
{
	klpt_body(call, KBUILD_MODNAME);
}

static KLPT_PATCHABLE int klpt_new_show(struct seq_file *m, void *unused)
{
	seq_puts(m, KBUILD_MODNAME "\n");
	return 0;
}

static const char *name_of(const struct klp_object *obj)
{
	return obj->name ?: "vmlinux";
}

static void log_states(const char *callback)
{
	for (struct klp_state *state = state_table; state->id; state++) {
		struct klp_state *prev = klp_get_prev_state(state->id);

		pr_info("state %lu in %s: own=%s prev=%s/%u unknown=%d\n", state->id, callback,
			klp_get_state(patch, state->id) == state ? "found" : "lost",
			prev ? (char *)prev->data : "none", prev ? prev->version : 0,
			klp_get_state(patch, ULONG_MAX) || klp_get_prev_state(ULONG_MAX));
	}
}

/* Log the state of the object's module, and which version its first function runs. */
static void log_callback(const char *callback, struct klp_object *obj)
{
	static const char * const module_states[] = { "live", "coming", "going", "unformed" };
	struct klp_func *func = obj->funcs;

	pr_info("%s %s%s%s%s%s\n", callback, name_of(obj), obj->mod ? " " : "",
		obj->mod ? module_states[obj->mod->state] : "",
		func->new_func == klpt_new ? " runs " : "",
		func->new_func == klpt_new ? klpt_who(func->old_func) : "");
	if (func->old_sympos)
		pr_info("%s is at %lx\n", func->old_name, (unsigned long)func->old_func);
	log_states(callback);
}

static int pre_patch(struct klp_object *obj)
{
	log_callback(__func__, obj);
	return sysfs_streq(refuse, name_of(obj)) ? -ENODEV : 0;
}

static void post_patch(struct klp_object *obj)
{
	log_callback(__func__, obj);
}

static void pre_unpatch(struct klp_object *obj)
{
	log_callback(__func__, obj);
}

static void post_unpatch(struct klp_object *obj)
{
	log_callback(__func__, obj);
}

static struct klp_object *last_obj;
static struct klp_func *func_table, *next_func;
static struct { char text[24]; } *absent_names;

static int add_entry(const char *object, const char *function, unsigned long sympos)
{
	if (!last_obj || strcmp(object, name_of(last_obj))) {
		/* Leave an empty entry to end the functions of the object before. */
		next_func = last_obj ? next_func + 1 : func_table;
		last_obj = last_obj ? last_obj + 1 : patch->objs;
		last_obj->name = strcmp(object, "vmlinux") ? object : NULL;
		last_obj->funcs = next_func;
		if (callbacks)
			last_obj->callbacks = (struct klp_callbacks){
				pre_patch, post_patch, pre_unpatch, post_unpatch
			};
	}
	if (!function)
		return 0;
	next_func->old_name = function == filler ? filler : kstrdup(function, GFP_KERNEL);
	next_func->new_func = strstr(function, "_show") ? (void *)klpt_new_show : (void *)klpt_new;
	next_func->old_sympos = sympos;
	return next_func++->old_name ? 0 : -ENOMEM;
}

static int build_tables(void)
{
	int err = 0;

	patch = kzalloc(sizeof(*patch), GFP_KERNEL);
	if (!patch)
		return -ENOMEM;
	patch->mod = THIS_MODULE;
	patch->replace = replace;
	patch->states = nr_states ? state_table : NULL;
	for (int i = 0; i < nr_states / 2; i++)
		state_table[i] = (struct klp_state){
			states[2 * i], states[2 * i + 1], KBUILD_MODNAME
		};
	/* Leave room for klpt_bulk, and for the empty entry that ends each list. */
	patch->objs = kvcalloc(nr_funcs + absent + 2, sizeof(*patch->objs), GFP_KERNEL);
	func_table = kvcalloc(bulk + 2 * nr_funcs + absent + 1, sizeof(*func_table), GFP_KERNEL);
	absent_names = kvcalloc(absent, sizeof(*absent_names), GFP_KERNEL);
	if (!patch->objs || !func_table || !absent_names)
		return -ENOMEM;
	for (unsigned int i = 0; i < bulk && !err; i++) {
		char name[32];

		snprintf(name, sizeof(name), "klpt_bulk_%03u", i);
		err = add_entry("klpt_bulk", i < NAMED_BULK ? name : filler, 0);
	}
	for (int i = 0; i < nr_funcs && !err; i++) {
		char *rest = funcs[i];
		const char *object = strsep(&rest, ":");
		const char *function = strsep(&rest, ":");
		unsigned long sympos = 0;

		if (rest && kstrtoul(rest, 0, &sympos))
			return -EINVAL;
		err = add_entry(object, function, sympos);
	}
	for (unsigned int i = 0; i < absent && !err; i++) {
		snprintf(absent_names[i].text, sizeof(absent_names[i].text), "klpt_absent%u", i);
		err = add_entry(absent_names[i].text, NULL, 0);
	}
	return err;
}

static void free_tables(void)
{
	for (struct klp_func *func = func_table; func < next_func; func++) {
		if (func->old_name != filler)
			kfree(func->old_name);
	}
	kvfree(func_table);
	kvfree(absent_names);
	if (patch)
		kvfree(patch->objs);
	kfree(patch);
}

/* Enable the patch, with the defect that "flaw" names in the last object or function. */
static int enable(void)
{
	struct klp_object *objs = patch->objs;
	int err;

	if (!strcmp(flaw, "null_patch"))
		return klp_enable_patch(NULL);
	if (!strcmp(flaw, "null_mod"))
		patch->mod = NULL;
	if (!strcmp(flaw, "null_objs"))
		patch->objs = NULL;
	if (!strcmp(flaw, "null_funcs"))
		last_obj->funcs = NULL;
	if (!strcmp(flaw, "null_new_func"))
		next_func[-1].new_func = NULL;
	if (!strcmp(flaw, "null_old_name")) {
		kfree(next_func[-1].old_name);
		next_func[-1].old_name = NULL;
	}
	err = klp_enable_patch(patch);
	patch->objs = objs;
	return err;
}

static int __init klpt_patch_init(void)
{
	int err = build_tables() ?: enable();

	if (err)
		free_tables();
	return err;
}
module_init(klpt_patch_init);

static void __exit klpt_patch_exit(void)
{
	free_tables();
}
module_exit(klpt_patch_exit);

MODULE_DESCRIPTION("Livepatch selftest: a patch made from its parameters");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
