// SPDX-License-Identifier: GPL-2.0
/*
 * The files of a patch, and the list of pins. Documentation/ABI/testing/ describes them.
 * A callback that oopses keeps klp_mutex for good, so whoever waits for it here can be killed.
 */

#include <linux/errno.h>
#include <linux/kallsyms.h>
#include <linux/kstrtox.h>
#include <linux/limits.h>
#include <linux/printk.h>
#include <linux/proc_fs.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/sysfs.h>

#include "core.h"

/* Parsing a time in milliseconds. */

int klp_parse_ms(const char *buf, unsigned int *value)
{
	return kstrtouint(buf, 10, value) || *value > INT_MAX ? -EINVAL : 0;
}

static int klp_param_set_ms(const char *text, const struct kernel_param *param)
{
	unsigned int value;

	if (!text || klp_parse_ms(text, &value)) {
		pr_err("%s takes a number from 0 to %d\n", param->name, INT_MAX);
		return -EINVAL;
	}
	WRITE_ONCE(*(unsigned int *)param->arg, value);
	return 0;
}

const struct kernel_param_ops klp_ms_ops = {
	.set = klp_param_set_ms,
	.get = param_get_uint,
};

/* The directories under /sys/kernel/livepatch. The files in them are the caller's. */

/*
 * A kobject may be released long after it is deleted, so it has memory of its
 * own. Deleting it waits out every read and write, and with them all use of @rec.
 */
struct klp_dir {
	struct kobject kobj;
	void *rec;
};

static struct kset *klp_root;

void *klp_dir_rec(struct kobject *kobj)
{
	return container_of(kobj, struct klp_dir, kobj)->rec;
}

void klp_dir_release(struct kobject *kobj)
{
	kfree(container_of(kobj, struct klp_dir, kobj));
}

/* Only memory can be lacking: the callers have seen to it that @name is free. */
static struct kobject *klp_dir_add(const struct kobj_type *type, struct kobject *parent,
				   const char *name, void *rec)
{
	struct klp_dir *dir = kzalloc(sizeof(*dir), GFP_KERNEL);

	if (!dir)
		return NULL;
	dir->rec = rec;
	dir->kobj.kset = parent ? NULL : klp_root;
	if (kobject_init_and_add(&dir->kobj, type, parent, "%s", name)) {
		kobject_put(&dir->kobj);
		return NULL;
	}
	return &dir->kobj;
}

static void klp_dir_remove(struct kobject *dir)
{
	kobject_del(dir);
	kobject_put(dir);
}

static int klp_object_dir_add(struct klp_object_rec *obj, const struct kobj_type *type)
{
	static struct attribute *no_attrs[] = { NULL };
	char name[KSYM_NAME_LEN + sizeof(",18446744073709551615")];
	/* An empty group is a directory without a kobject, and goes with its parent. */
	const struct attribute_group group = { .name = name, .attrs = no_attrs };
	struct klp_where where = klp_where_is(obj, NULL);
	struct kobject *parent = obj->patch->dir;
	const struct klp_func_rec *func;

	for (struct attribute **attr = get_ktype(parent)->default_groups[0]->attrs; *attr; attr++) {
		if (!strcmp(obj->name, (*attr)->name))
			return klp_refuse(-EINVAL, &where, "the name is that of a file in sysfs");
	}
	obj->dir = klp_dir_add(type, parent, obj->name, obj);
	if (!obj->dir)
		return klp_refuse(-ENOMEM, &where, "out of memory");

	klp_for_each_func_rec(obj, func) {
		snprintf(name, sizeof(name), "%s,%lu", func->desc->old_name,
			 func->desc->old_sympos ?: 1);
		if (sysfs_create_group(obj->dir, &group))
			return klp_refuse(-ENOMEM, &where, "out of memory");
		cond_resched();
	}
	return 0;
}

/* After a failure too, klp_dirs_remove() takes away what there is. */
int klp_dirs_add(struct klp_patch_rec *patch, const struct kobj_type *patch_type,
		 const struct kobj_type *object_type)
{
	struct klp_where where = { patch->name };
	struct klp_object_rec *obj;

	lockdep_assert_not_held(&klp_mutex);

	if (!klp_root)
		return klp_refuse(-ENODEV, &where, "/sys/kernel/livepatch does not exist");
	patch->dir = klp_dir_add(patch_type, NULL, patch->name, patch);
	if (!patch->dir)
		return klp_refuse(-ENOMEM, &where, "out of memory");
	klp_faults_watch(patch);

	klp_for_each_object_rec(patch, obj) {
		int err = klp_object_dir_add(obj, object_type);

		if (err)
			return err;
	}
	return 0;
}

void klp_dirs_remove(struct klp_patch_rec *patch)
{
	struct kernfs_node *polled = NULL;
	struct klp_object_rec *obj;

	lockdep_assert_not_held(&klp_mutex);

	if (patch->dir) {
		klp_faults_unwatch(patch);
		polled = sysfs_get_dirent(patch->dir->sd, "transition");
	}
	klp_for_each_object_rec(patch, obj) {
		klp_dir_remove(obj->dir);
		obj->dir = NULL;
	}
	klp_dir_remove(patch->dir);
	patch->dir = NULL;

	/* Removing a file does not by itself wake those who poll it. */
	if (polled)
		sysfs_notify_dirent(polled);
	sysfs_put(polled);
}

static int __init klp_dirs_init(void)
{
	/* A kset, as only its members can send uevents. */
	klp_root = kset_create_and_add("livepatch", NULL, kernel_kobj);
	return klp_root ? 0 : -ENOMEM;
}
subsys_initcall(klp_dirs_init);

/*
 * kstrtobool() reads one or two letters, and would take "nonsense" as a request to disable.
 * This wants a whole word, in any case. White space or a NUL may follow it.
 */
static int klp_parse_bool(const char *buf, unsigned int *value)
{
	static const char *const words[] = {
		"0", "1", "n", "y", "f", "t", "no", "yes", "off", "on", "false", "true",
		"disable", "enable", "disabled", "enabled",
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(words); i++) {
		size_t len = strlen(words[i]);

		*value = i & 1;
		if (!strncasecmp(buf, words[i], len) && !*skip_spaces(buf + len))
			return 0;
	}
	return -EINVAL;
}

/**
 * struct klp_request - a file that can be written
 * @attr: the file
 * @parse: reads the value
 * @expected: what @parse wants, for the log
 * @apply: acts on a listed patch, under klp_mutex
 */
struct klp_request {
	struct kobj_attribute attr;
	int (*parse)(const char *buf, unsigned int *value);
	const char *expected;
	int (*apply)(struct klp_patch_rec *patch, unsigned int value);
};

static ssize_t klp_request_store(struct kobject *kobj, struct kobj_attribute *attr,
				 const char *buf, size_t count)
{
	const struct klp_request *request = container_of(attr, struct klp_request, attr);
	struct klp_patch_rec *patch = klp_dir_rec(kobj);
	struct klp_where where = { patch->name };
	unsigned int value;
	int err;

	if (request->parse(buf, &value))
		return klp_refuse(-EINVAL, &where, "'%s' takes %s", attr->attr.name,
				  request->expected);

	if (mutex_lock_killable(&klp_mutex))
		return -EINTR;
	if (patch->state == KLP_LOADING)
		err = klp_refuse(-EBUSY, &where, "it is still loading");
	else if (patch->state != KLP_LISTED)
		err = klp_refuse(-ENODEV, &where, "it is gone");
	else
		err = request->apply(patch, value);
	mutex_unlock(&klp_mutex);
	return err ?: count;
}

static int klp_apply_enabled(struct klp_patch_rec *patch, unsigned int value)
{
	return klp_patch_set_enabled(patch, value);
}

static int klp_apply_keep(struct klp_patch_rec *patch, unsigned int value)
{
	klp_patch_set_keep(patch, value);
	return 0;
}

static int klp_apply_deadline_ms(struct klp_patch_rec *patch, unsigned int value)
{
	WRITE_ONCE(patch->deadline_ms, value);
	if (patch == klp_patch_in_transition())
		klp_transition_kick();
	return 0;
}

static int klp_apply_entry_switch(struct klp_patch_rec *patch, unsigned int value)
{
	WRITE_ONCE(patch->entry_switch, value);
	if (patch == klp_patch_in_transition())
		klp_transition_kick();
	return 0;
}

static int klp_act_on_transition(struct klp_patch_rec *patch, bool wanted, void (*action)(void))
{
	if (!wanted)
		return 0;
	if (patch != klp_patch_in_transition())
		return klp_refuse(-EINVAL, &(struct klp_where){ patch->name },
				  "it is not in transition");
	action();
	return 0;
}

static int klp_apply_signal(struct klp_patch_rec *patch, unsigned int value)
{
	return klp_act_on_transition(patch, value, klp_transition_signal);
}

static int klp_apply_force(struct klp_patch_rec *patch, unsigned int value)
{
	return klp_act_on_transition(patch, value, klp_transition_force);
}

static bool klp_in_transition(const struct klp_patch_rec *patch)
{
	/* Pairs with klp_set_in_transition(). */
	return smp_load_acquire(&patch->in_transition);
}

static bool klp_owns_transition(const struct klp_patch_rec *patch)
{
	return klp_patch_in_transition() == patch;
}

#define KLP_SHOW(name, fmt, value)							\
static ssize_t name##_show(struct kobject *kobj, struct kobj_attribute *attr, char *buf)	\
{											\
	const struct klp_patch_rec *patch = klp_dir_rec(kobj);				\
											\
	return sysfs_emit(buf, fmt "\n", value);					\
}

KLP_SHOW(enabled, "%d", READ_ONCE(patch->enabled))
KLP_SHOW(keep, "%d", READ_ONCE(patch->keep))
KLP_SHOW(entry_switch, "%d", READ_ONCE(patch->entry_switch))
KLP_SHOW(deadline_ms, "%u", READ_ONCE(patch->deadline_ms))
KLP_SHOW(stack_order, "%u", READ_ONCE(patch->order))
KLP_SHOW(replace, "%d", patch->replace)
KLP_SHOW(outcome, "%s", klp_outcome_names[READ_ONCE(patch->outcome)])
KLP_SHOW(transition, "%d", klp_in_transition(patch))
KLP_SHOW(transition_ms, "%u", klp_owns_transition(patch) ? klp_transition_age_ms() : 0)
KLP_SHOW(pending, "%d", klp_owns_transition(patch) ? klp_tasks_pending() : 0)
KLP_SHOW(faults, "%lu", klp_faults_count(patch))

static ssize_t last_fault_show(struct kobject *kobj, struct kobj_attribute *attr, char *buf)
{
	return klp_faults_last(klp_dir_rec(kobj), buf);
}

static ssize_t blockers_show(struct kobject *kobj, struct kobj_attribute *attr, char *buf)
{
	ssize_t len = mutex_lock_killable(&klp_mutex);

	if (len)
		return len;
	if (klp_owns_transition(klp_dir_rec(kobj)))
		len = klp_transition_blockers(buf);
	mutex_unlock(&klp_mutex);
	return len;
}

static ssize_t patched_show(struct kobject *kobj, struct kobj_attribute *attr, char *buf)
{
	const struct klp_object_rec *obj = klp_dir_rec(kobj);

	return sysfs_emit(buf, "%d\n", READ_ONCE(obj->patched));
}

static ssize_t stale_show(struct kobject *kobj, struct kobj_attribute *attr, char *buf)
{
	const struct klp_object_rec *obj = klp_dir_rec(kobj);

	return sysfs_emit(buf, "%d\n", READ_ONCE(obj->stale));
}

#define KLP_REQUEST(name, mode, show, type, text) {		\
	.attr = __ATTR(name, mode, show, klp_request_store),	\
	.parse = klp_parse_##type,				\
	.expected = text,					\
	.apply = klp_apply_##name,				\
}

static struct klp_request klp_enabled = KLP_REQUEST(enabled, 0644, enabled_show, bool, "0 or 1");
static struct klp_request klp_keep = KLP_REQUEST(keep, 0644, keep_show, bool, "0 or 1");
static struct klp_request klp_signal = KLP_REQUEST(signal, 0200, NULL, bool, "0 or 1");
static struct klp_request klp_force = KLP_REQUEST(force, 0200, NULL, bool, "0 or 1");
static struct klp_request klp_entries = KLP_REQUEST(entry_switch, 0644, entry_switch_show, bool,
						    "0 or 1");
static struct klp_request klp_deadline = KLP_REQUEST(deadline_ms, 0644, deadline_ms_show, ms,
						     "a number from 0 to 2147483647");
static struct kobj_attribute klp_replace_attr = __ATTR_RO(replace);
static struct kobj_attribute klp_stack_order_attr = __ATTR_RO(stack_order);
static struct kobj_attribute klp_outcome_attr = __ATTR_RO(outcome);
static struct kobj_attribute klp_transition_attr = __ATTR_RO(transition);
static struct kobj_attribute klp_transition_ms_attr = __ATTR_RO(transition_ms);
static struct kobj_attribute klp_pending_attr = __ATTR_RO(pending);
static struct kobj_attribute klp_blockers_attr = __ATTR_RO_MODE(blockers, 0400);
static struct kobj_attribute klp_faults_attr = __ATTR_RO(faults);
static struct kobj_attribute klp_last_fault_attr = __ATTR_RO(last_fault);
static struct kobj_attribute klp_patched_attr = __ATTR_RO(patched);
static struct kobj_attribute klp_stale_attr = __ATTR_RO(stale);

static struct attribute *klp_patch_attrs[] = {
	&klp_enabled.attr.attr,
	&klp_keep.attr.attr,
	&klp_signal.attr.attr,
	&klp_force.attr.attr,
	&klp_entries.attr.attr,
	&klp_deadline.attr.attr,
	&klp_replace_attr.attr,
	&klp_stack_order_attr.attr,
	&klp_outcome_attr.attr,
	&klp_transition_attr.attr,
	&klp_transition_ms_attr.attr,
	&klp_pending_attr.attr,
	&klp_blockers_attr.attr,
	&klp_faults_attr.attr,
	&klp_last_fault_attr.attr,
	NULL
};
ATTRIBUTE_GROUPS(klp_patch);

static struct attribute *klp_object_attrs[] = {
	&klp_patched_attr.attr,
	&klp_stale_attr.attr,
	NULL
};
ATTRIBUTE_GROUPS(klp_object);

static const struct kobj_type klp_patch_type = {
	.release = klp_dir_release,
	.sysfs_ops = &kobj_sysfs_ops,
	.default_groups = klp_patch_groups,
};

static const struct kobj_type klp_object_type = {
	.release = klp_dir_release,
	.sysfs_ops = &kobj_sysfs_ops,
	.default_groups = klp_object_groups,
};

int klp_sysfs_add(struct klp_patch_rec *patch)
{
	return klp_dirs_add(patch, &klp_patch_type, &klp_object_type);
}

static int klp_param_get_pinned(char *buf, const struct kernel_param *param)
{
	int len;

	/* All built-in parameters share this lock, and a callback may take it under klp_mutex. */
	kernel_param_unlock(THIS_MODULE);
	len = mutex_lock_killable(&klp_mutex);
	if (!len) {
		len = klp_report_pinned(buf);
		mutex_unlock(&klp_mutex);
	}
	kernel_param_lock(THIS_MODULE);
	return len;
}

static int klp_param_set_pinned(const char *text, const struct kernel_param *param)
{
	return -EPERM;
}

static const struct kernel_param_ops klp_pinned_ops = {
	.set = klp_param_set_pinned,
	.get = klp_param_get_pinned,
};

module_param_cb(pinned, &klp_pinned_ops, NULL, 0400);

/* /proc/livepatch_blockers, for when a page of sysfs cannot hold them all. */

/* Longer than most lines. If the text overflows, seq_file starts again with twice the room. */
#define KLP_LINE_ROOM	160

static int klp_blockers_show(struct seq_file *file, void *unused)
{
	if (mutex_lock_killable(&klp_mutex))
		return -EINTR;
	if (klp_patch_in_transition())
		klp_transition_all_blockers(file);
	mutex_unlock(&klp_mutex);
	return 0;
}

static int klp_blockers_open(struct inode *inode, struct file *file)
{
	size_t size = PAGE_SIZE + (size_t)max(klp_tasks_pending(), 0) * KLP_LINE_ROOM;

	return single_open_size(file, klp_blockers_show, NULL, size);
}

static const struct proc_ops klp_blockers_ops = {
	.proc_open = klp_blockers_open,
	.proc_read = seq_read,
	.proc_lseek = seq_lseek,
	.proc_release = single_release,
};

static int __init klp_proc_init(void)
{
	if (IS_ENABLED(CONFIG_PROC_FS) &&
	    !proc_create("livepatch_blockers", 0400, NULL, &klp_blockers_ops))
		return -ENOMEM;
	return 0;
}
device_initcall(klp_proc_init);
