// SPDX-License-Identifier: GPL-2.0
/*
 * The interface to user space: /sys/kernel/livepatch, the parameters, and
 * /proc/livepatch_blockers. Documentation/ABI/testing/sysfs-kernel-livepatch describes it.
 *
 * A callback that oopses never unlocks klp_mutex, so every wait for it here is killable.
 */

#include <linux/proc_fs.h>
#include <linux/seq_file.h>

#include "core.h"

/* Longer than most lines in /proc. On an overflow, seq_file starts again with twice the room. */
#define KLP_LINE_ROOM	160

/*
 * A kobject may be released long after it is deleted, so it has memory of its own. Deleting it
 * waits for every read and write, and so for all use of @rec, the patch's or object's record.
 */
struct klp_dir {
	struct kobject kobj;
	void *rec;
};

static struct kset *klp_root;

static void *klp_dir_rec(struct kobject *kobj)
{
	return container_of(kobj, struct klp_dir, kobj)->rec;
}

static void klp_dir_release(struct kobject *kobj)
{
	kfree(container_of(kobj, struct klp_dir, kobj));
}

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

static int klp_parse_ms(const char *buf, unsigned int *value)
{
	return kstrtouint(buf, 10, value) || *value > INT_MAX ? -EINVAL : 0;
}

/* A file that can be written. @apply acts on a listed patch, under klp_mutex. */
struct klp_request {
	struct kobj_attribute attr;
	int (*parse)(const char *buf, unsigned int *value);
	int (*apply)(struct klp_patch_rec *patch, unsigned int value);
};

static ssize_t klp_request_store(struct kobject *kobj, struct kobj_attribute *attr,
				 const char *buf, size_t count)
{
	const struct klp_request *request = container_of(attr, struct klp_request, attr);
	struct klp_patch_rec *patch = klp_dir_rec(kobj);
	unsigned int value;
	int err;

	if (request->parse(buf, &value))
		return klp_refuse_patch(-EINVAL, patch, "'%s' takes %s", attr->attr.name,
					request->parse == klp_parse_bool ?
					"0 or 1" : "a number from 0 to 2147483647");

	if (mutex_lock_killable(&klp_mutex))
		return -EINTR;
	if (patch->state == KLP_LOADING)
		err = klp_refuse_patch(-EBUSY, patch, "it is still loading");
	else if (patch->state != KLP_LISTED)
		err = klp_refuse_patch(-ENODEV, patch, "it is gone");
	else
		err = request->apply(patch, value);
	mutex_unlock(&klp_mutex);
	return err ?: count;
}

static int klp_patch_set_deadline_ms(struct klp_patch_rec *patch, unsigned int value)
{
	WRITE_ONCE(patch->deadline_ms, value);
	if (patch == klp_patch_in_transition())
		klp_transition_kick();
	return 0;
}

static int klp_patch_set_entry_switch(struct klp_patch_rec *patch, unsigned int value)
{
	WRITE_ONCE(patch->entry_switch, value);
	if (patch == klp_patch_in_transition())
		klp_transition_kick();
	return 0;
}

static int klp_act_on_transition(struct klp_patch_rec *patch, void (*action)(void))
{
	if (patch != klp_patch_in_transition())
		return klp_refuse_patch(-EINVAL, patch, "it is not in transition");
	action();
	return 0;
}

static int klp_patch_set_signal(struct klp_patch_rec *patch, unsigned int value)
{
	return value ? klp_act_on_transition(patch, klp_transition_signal) : 0;
}

static int klp_patch_set_force(struct klp_patch_rec *patch, unsigned int value)
{
	return value ? klp_act_on_transition(patch, klp_transition_force) : 0;
}

/* The place of @patch on the stack, from 1 at the bottom; or 0 if it is not there. */
static unsigned int klp_stack_order(const struct klp_patch_rec *patch)
{
	const struct klp_patch_rec *other;
	unsigned int nr = 0, order = 0;

	rcu_read_lock();
	klp_for_each_stacked(other) {
		nr++;
		if (other == patch)
			order = nr;
	}
	rcu_read_unlock();
	return order;
}

/* Define the show function of a file. @value may use "rec", the record of its directory. */
#define KLP_SHOW(type, name, fmt, value)						\
static ssize_t name##_show(struct kobject *kobj, struct kobj_attribute *attr, char *buf)	\
{											\
	const struct klp_##type##_rec *rec = klp_dir_rec(kobj);				\
											\
	return sysfs_emit(buf, fmt "\n", value);					\
}

KLP_SHOW(patch, enabled, "%d", READ_ONCE(rec->enabled))
KLP_SHOW(patch, keep, "%d", READ_ONCE(rec->keep))
KLP_SHOW(patch, entry_switch, "%d", READ_ONCE(rec->entry_switch))
KLP_SHOW(patch, deadline_ms, "%u", READ_ONCE(rec->deadline_ms))
KLP_SHOW(patch, stack_order, "%u", klp_stack_order(rec))
KLP_SHOW(patch, replace, "%d", rec->replace)
KLP_SHOW(patch, outcome, "%s", klp_outcome_names[READ_ONCE(rec->outcome)])
/* Pairs with klp_report_transition(). */
KLP_SHOW(patch, transition, "%d", smp_load_acquire(&rec->in_transition))
KLP_SHOW(patch, transition_ms, "%u", rec == klp_patch_in_transition() ? klp_transition_age_ms() : 0)
KLP_SHOW(patch, pending, "%d", rec == klp_patch_in_transition() ? atomic_read(&klp_nr_pending) : 0)
KLP_SHOW(patch, faults, "%lu", klp_faults_count(rec))
KLP_SHOW(object, patched, "%d", READ_ONCE(rec->patched))
KLP_SHOW(object, stale, "%d", READ_ONCE(rec->stale))

static ssize_t last_fault_show(struct kobject *kobj, struct kobj_attribute *attr, char *buf)
{
	return klp_faults_last(klp_dir_rec(kobj), buf);
}

static ssize_t blockers_show(struct kobject *kobj, struct kobj_attribute *attr, char *buf)
{
	ssize_t len = mutex_lock_killable(&klp_mutex);

	if (len)
		return len;
	if (klp_dir_rec(kobj) == klp_patch_in_transition())
		len = klp_report_blockers(buf, klp_transition_age_ms());
	mutex_unlock(&klp_mutex);
	return len;
}

#define KLP_READ_ONLY(name, mode) (&(struct kobj_attribute)__ATTR_RO_MODE(name, mode).attr)
#define KLP_WRITABLE(name, mode, show, parse) (&((struct klp_request){			\
	__ATTR(name, mode, show, klp_request_store), parse, klp_patch_set_##name }).attr.attr)

static struct attribute *klp_patch_attrs[] = {
	KLP_WRITABLE(enabled, 0644, enabled_show, klp_parse_bool),
	KLP_WRITABLE(keep, 0644, keep_show, klp_parse_bool),
	KLP_WRITABLE(signal, 0200, NULL, klp_parse_bool),
	KLP_WRITABLE(force, 0200, NULL, klp_parse_bool),
	KLP_WRITABLE(entry_switch, 0644, entry_switch_show, klp_parse_bool),
	KLP_WRITABLE(deadline_ms, 0644, deadline_ms_show, klp_parse_ms),
	KLP_READ_ONLY(replace, 0444),
	KLP_READ_ONLY(stack_order, 0444),
	KLP_READ_ONLY(outcome, 0444),
	KLP_READ_ONLY(transition, 0444),
	KLP_READ_ONLY(transition_ms, 0444),
	KLP_READ_ONLY(pending, 0444),
	KLP_READ_ONLY(blockers, 0400),
	KLP_READ_ONLY(faults, 0444),
	KLP_READ_ONLY(last_fault, 0444),
	NULL
};
ATTRIBUTE_GROUPS(klp_patch);

static struct attribute *klp_object_attrs[] = {
	KLP_READ_ONLY(patched, 0444),
	KLP_READ_ONLY(stale, 0444),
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

/* Make an object's directory, or a patch's if @parent is NULL. NULL means out of memory. */
static struct kobject *klp_dir_add(struct kobject *parent, const char *name, void *rec)
{
	struct klp_dir *dir = kzalloc(sizeof(*dir), GFP_KERNEL);

	if (!dir)
		return NULL;
	dir->rec = rec;
	dir->kobj.kset = parent ? NULL : klp_root;
	if (kobject_init_and_add(&dir->kobj, parent ? &klp_object_type : &klp_patch_type, parent,
				 "%s", name)) {
		kobject_put(&dir->kobj);
		return NULL;
	}
	return &dir->kobj;
}

static int klp_object_dir_add(struct klp_object_rec *obj)
{
	static struct attribute *no_attrs[] = { NULL };
	char name[KSYM_NAME_LEN + sizeof(",18446744073709551615")];
	/* An empty group is a directory without a kobject, and goes with its parent. */
	const struct attribute_group group = { .name = name, .attrs = no_attrs };
	struct klp_where where = klp_where_is(obj, NULL);
	const struct klp_func_rec *func;

	for (struct attribute **attr = klp_patch_attrs; *attr; attr++) {
		if (!strcmp(obj->name, (*attr)->name))
			return klp_refuse(-EINVAL, &where, "the name is that of a file in sysfs");
	}
	obj->dir = klp_dir_add(obj->patch->dir, obj->name, obj);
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

/* Make the directories of @patch. After a failure, klp_patch_discard() removes those that exist. */
int klp_sysfs_add(struct klp_patch_rec *patch)
{
	struct klp_object_rec *obj;
	int err = 0;

	lockdep_assert_not_held(&klp_mutex);

	if (!klp_root)
		return klp_refuse_patch(-ENODEV, patch, "/sys/kernel/livepatch does not exist");
	patch->dir = klp_dir_add(NULL, patch->name, patch);
	if (!patch->dir)
		return klp_refuse_patch(-ENOMEM, patch, "out of memory");
	klp_faults_watch(patch);

	klp_for_each_object_rec(patch, obj)
		err = err ?: klp_object_dir_add(obj);
	return err;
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

unsigned int klp_default_deadline_ms;
module_param_call(deadline_ms, klp_param_set_ms, param_get_uint, &klp_default_deadline_ms, 0644);
module_param_call(signal_ms, klp_param_set_ms, param_get_uint, &klp_signal_ms, 0644);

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

module_param_call(pinned, klp_param_set_pinned, klp_param_get_pinned, NULL, 0400);

/* /proc/livepatch_blockers lists every blocker, which a page of sysfs may not hold. */
static int klp_blockers_show(struct seq_file *file, void *unused)
{
	const struct klp_patch_rec *patch;
	struct seq_buf out;
	bool fits = true;
	char *text;
	size_t room = seq_get_buf(file, &text);

	if (mutex_lock_killable(&klp_mutex))
		return -EINTR;
	seq_buf_init(&out, text, room);
	patch = klp_patch_in_transition();
	if (patch)
		fits = klp_report_all_blockers(&out, patch->name, klp_transition_age_ms());
	mutex_unlock(&klp_mutex);
	seq_commit(file, fits ? seq_buf_used(&out) : -1);
	return 0;
}

static int klp_blockers_open(struct inode *inode, struct file *file)
{
	size_t size = PAGE_SIZE + (size_t)max(atomic_read(&klp_nr_pending), 0) * KLP_LINE_ROOM;

	return single_open_size(file, klp_blockers_show, NULL, size);
}

static const struct proc_ops klp_blockers_ops = {
	.proc_open = klp_blockers_open,
	.proc_read = seq_read,
	.proc_lseek = seq_lseek,
	.proc_release = single_release,
};

static int __init klp_sysfs_init(void)
{
	/* The root is a kset, because only the members of one can send uevents. */
	klp_root = kset_create_and_add("livepatch", NULL, kernel_kobj);
	if (IS_ENABLED(CONFIG_PROC_FS) &&
	    !proc_create("livepatch_blockers", 0400, NULL, &klp_blockers_ops))
		return -ENOMEM;
	return klp_root ? 0 : -ENOMEM;
}
subsys_initcall(klp_sysfs_init);
