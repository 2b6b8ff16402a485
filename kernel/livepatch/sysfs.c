// SPDX-License-Identifier: GPL-2.0
/*
 * The files of a patch, and the list of pins. Documentation/ABI/testing/ describes them.
 * A callback that oopses keeps klp_mutex for good, so whoever waits for it here can be killed.
 */

#include <linux/kobject.h>
#include <linux/moduleparam.h>
#include <linux/sysfs.h>

#include "dir.h"
#include "fault.h"
#include "lock.h"
#include "name.h"
#include "param.h"
#include "patch.h"
#include "report.h"
#include "sysfs.h"
#include "task.h"
#include "transition.h"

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
	if (patch->life == KLP_LOADING)
		err = klp_refuse(-EBUSY, &where, "it is still loading");
	else if (patch->life != KLP_LISTED)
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
	if (patch == klp_acting_patch())
		klp_transition_kick();
	return 0;
}

static int klp_apply_entry_switch(struct klp_patch_rec *patch, unsigned int value)
{
	WRITE_ONCE(patch->entry_switch, value);
	if (patch == klp_acting_patch())
		klp_transition_kick();
	return 0;
}

static int klp_steer(struct klp_patch_rec *patch, bool wanted, void (*action)(void))
{
	if (!wanted)
		return 0;
	if (patch != klp_acting_patch())
		return klp_refuse(-EINVAL, &(struct klp_where){ patch->name },
				  "it is not in transition");
	action();
	return 0;
}

static int klp_apply_signal(struct klp_patch_rec *patch, unsigned int value)
{
	return klp_steer(patch, value, klp_transition_signal);
}

static int klp_apply_force(struct klp_patch_rec *patch, unsigned int value)
{
	return klp_steer(patch, value, klp_transition_force);
}

static bool klp_in_transition(const struct klp_patch_rec *patch)
{
	/* Pairs with klp_set_in_transition(). */
	return smp_load_acquire(&patch->in_transition);
}

static bool klp_is_acting(const struct klp_patch_rec *patch)
{
	return klp_acting_patch() == patch;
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
KLP_SHOW(transition_ms, "%u", klp_is_acting(patch) ? klp_transition_age_ms() : 0)
KLP_SHOW(pending, "%d", klp_is_acting(patch) ? klp_tasks_pending() : 0)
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
	if (klp_is_acting(klp_dir_rec(kobj)))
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
