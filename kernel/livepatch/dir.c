// SPDX-License-Identifier: GPL-2.0
/* The directories under /sys/kernel/livepatch. The files in them are the caller's. */

#include <linux/kallsyms.h>
#include <linux/slab.h>
#include <linux/sysfs.h>

#include "dir.h"
#include "fault.h"
#include "lock.h"
#include "name.h"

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
	struct klp_where where = klp_at(obj, NULL);
	struct kobject *parent = obj->patch->dir;
	const struct klp_fix *fix;

	for (struct attribute **attr = get_ktype(parent)->default_groups[0]->attrs; *attr; attr++) {
		if (!strcmp(obj->name, (*attr)->name))
			return klp_refuse(-EINVAL, &where, "the name is that of a file in sysfs");
	}
	obj->dir = klp_dir_add(type, parent, obj->name, obj);
	if (!obj->dir)
		return klp_refuse(-ENOMEM, &where, "out of memory");

	klp_for_each_fix(obj, fix) {
		snprintf(name, sizeof(name), "%s,%lu", fix->desc->old_name,
			 fix->desc->old_sympos ?: 1);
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
