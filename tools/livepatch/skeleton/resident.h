/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel may store a pointer to anything that the copied code hands it, and use that pointer
 * after the patch is gone. So the patch's constants and variables are never freed. Its code cannot
 * stay without the module's tables: if the kernel may point to that, the whole module is resident.
 */
#ifndef KLPCTL_RESIDENT_H
#define KLPCTL_RESIDENT_H

#include <linux/kobject.h>
#include <linux/module.h>

#include "stores.h"

#ifndef CONFIG_MODULE_UNLOAD
static int module_refcount(struct module *mod)
{
	return 0;
}
#endif

void kernel_mod_tree_insert(struct module *mod) OF_VMLINUX(mod_tree_insert);
void kernel_mod_tree_remove(struct module *mod) OF_VMLINUX(mod_tree_remove);

/*
 * The builder puts the constants in .data..ro_after_init, for which the loader allocates pages of
 * their own. Take those pages away from the module, and those with its variables, so that they
 * stay when it is freed. The loader frees MOD_DATA whatever its size, but not if its base is NULL.
 */
static void __exit leave_data(void)
{
	struct module *mod = THIS_MODULE;

	if (!klpctl_summary.has_constants && !klpctl_summary.has_variables)
		return;
	mutex_lock(&kernel_module_mutex);
	kernel_mod_tree_remove(mod);
	mod->mem[MOD_RO_AFTER_INIT].size = 0;
	if (klpctl_summary.has_variables) {
		mod->mem[MOD_DATA].size = 0;
		mod->mem[MOD_DATA].base = NULL;
#ifdef CONFIG_SMP
		mod->percpu = NULL;
		mod->percpu_size = 0;
#endif
	}
	kernel_mod_tree_insert(mod);
	mutex_unlock(&kernel_module_mutex);
}

/*
 * Stock cannot enable a patch twice, and the loader refuses a second module of one name. So that
 * the file can be loaded again, a resident module gives up its name, and stops counting as a patch.
 */
static int give_up_name(struct module *mod)
{
	char name[MODULE_NAME_LEN];
	int err = -EEXIST;

	if (!test_bit(TAINT_LIVEPATCH, &mod->taints))
		return 0;
	/* The livepatch core holds a reference for as long as it needs the module. */
	if (mod->state != MODULE_STATE_LIVE || module_refcount(mod) != 1)
		return -EBUSY;
	deactivate_stores(NULL);
	list_del_init(&self.node);
	for (unsigned int n = 1; err == -EEXIST; n++) {
		snprintf(name, sizeof(name), "%.36s_resident%u", mod->name, n);
		err = kobject_rename(&mod->mkobj.kobj, name);
	}
	if (err)
		return err;
	/* The name's last byte is never changed, so a concurrent reader still finds its end. */
	strscpy(mod->name, name);
	clear_bit(TAINT_LIVEPATCH, &mod->taints);
	return 0;
}

static ssize_t retire_store(const struct module_attribute *attr, struct module_kobject *mk,
			    const char *buf, size_t count)
{
	int err;

	if (!sysfs_streq(buf, "1"))
		return -EINVAL;
	mutex_lock(&kernel_module_mutex);
	err = give_up_name(mk->mod);
	mutex_unlock(&kernel_module_mutex);
	return err ?: count;
}

/* The cast is for Linux 6.12, where the function's first parameter is not const. */
static struct module_attribute retire_attr __read_mostly = {
	.attr = { .name = "retire", .mode = 0200 },
	.store = (void *)retire_store,
};

/* This stands alone, or on arm64 klpctl would take the caller's later stores for the patch's. */
static noinline int __init enable(void)
{
	return klp_enable_patch(&klpctl_patch);
}

/* Enable the patch. If that succeeds and the module is to be resident, it can never be unloaded. */
static int __init enable_and_stay(void)
{
	struct kobject *dir = &THIS_MODULE->mkobj.kobj;
	int err;

	if (!klpctl_summary.resident)
		return enable();
	err = sysfs_create_file(dir, &retire_attr.attr);
	if (err)
		return err;
	err = enable();
	if (err)
		sysfs_remove_file(dir, &retire_attr.attr);
	else
		__module_get(THIS_MODULE);
	return err;
}

#endif
