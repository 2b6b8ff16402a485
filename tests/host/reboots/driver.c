// SPDX-License-Identifier: GPL-2.0
/* What udev loads for QEMU's pci-testdev. /proc/testdev says which build it is. */
#include <linux/module.h>
#include <linux/pci.h>
#include <linux/proc_fs.h>
#include <linux/seq_file.h>

#ifndef BUILD
#define BUILD "old"
#endif

static const struct pci_device_id ids[] = { { PCI_DEVICE(PCI_VENDOR_ID_REDHAT, 0x0005) }, { } };
MODULE_DEVICE_TABLE(pci, ids);

static int driver_show(struct seq_file *m, void *unused)
{
	seq_puts(m, BUILD " driver\n");
	return 0;
}

static int __init testdev_init(void)
{
	return proc_create_single("testdev", 0, NULL, driver_show) ? 0 : -ENOMEM;
}
module_init(testdev_init);

static void __exit testdev_exit(void)
{
	remove_proc_entry("testdev", NULL);
}
module_exit(testdev_exit);

MODULE_DESCRIPTION("A driver for the tests that reboot");
MODULE_LICENSE("GPL");
