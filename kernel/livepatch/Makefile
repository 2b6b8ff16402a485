# SPDX-License-Identifier: GPL-2.0

ccflags-y := -D'pr_fmt(fmt)="livepatch: " fmt'

obj-$(CONFIG_LIVEPATCH) += livepatch.o

# From the top down, as in Documentation/livepatch/design.rst.
livepatch-y := load.o module.o sysfs.o proc.o patch.o state.o transition.o release.o report.o \
	       dir.o fault.o object.o descriptor.o registry.o occupant.o holdout.o hazard.o \
	       stack.o site.o view.o task.o check.o reloc.o image.o key.o judge.o \
	       symbol.o shadow.o host.o trap.o arch.o param.o name.o range.o trace.o lock.o
livepatch-$(CONFIG_LIVEPATCH_KUNIT_TEST) += kunit/core.o kunit/twin.o
