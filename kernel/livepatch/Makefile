# SPDX-License-Identifier: GPL-2.0

ccflags-y := -D'pr_fmt(fmt)="livepatch: " fmt'

obj-$(CONFIG_LIVEPATCH) += livepatch.o

# From the top down, as in Documentation/livepatch/design.rst.
livepatch-y := module.o sysfs.o patch.o transition.o release.o report.o fault.o object.o record.o \
	       search.o holdout.o site.o view.o task.o reloc.o image.o unwind.o symbol.o shadow.o \
	       name.o host.o arch.o
livepatch-$(CONFIG_LIVEPATCH_KUNIT_TEST) += kunit/core.o kunit/twin.o
