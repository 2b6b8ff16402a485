# SPDX-License-Identifier: GPL-2.0

obj-$(CONFIG_LIVEPATCH) += livepatch.o

livepatch-y := sysfs.o patch.o module.o transition.o release.o report.o object.o \
	       descriptor.o state.o view.o holdout.o task.o occupant.o hazard.o judge.o \
	       site.o grace.o image.o reloc.o symbol.o arch.o range.o name.o shadow.o
livepatch-$(CONFIG_LIVEPATCH_KUNIT_TEST) += kunit/core.o kunit/twin.o
