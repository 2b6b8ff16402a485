# SPDX-License-Identifier: GPL-2.0
# To build the samples outside a kernel build, with klpctl on PATH:
#
#	make -C KDIR M=$PWD CONFIG_SAMPLE_LIVEPATCH=m modules

obj-$(CONFIG_SAMPLE_LIVEPATCH) += livepatch_sensor.o
obj-$(CONFIG_SAMPLE_LIVEPATCH) += livepatch_fix.o
obj-$(CONFIG_SAMPLE_LIVEPATCH) += livepatch_pair.o
obj-$(CONFIG_SAMPLE_LIVEPATCH) += livepatch_cumulative.o
obj-$(CONFIG_SAMPLE_LIVEPATCH) += livepatch_callbacks.o
obj-$(CONFIG_SAMPLE_LIVEPATCH) += livepatch_shadow.o
obj-$(CONFIG_SAMPLE_LIVEPATCH) += livepatch_state.o livepatch_state_next.o
obj-$(CONFIG_SAMPLE_LIVEPATCH) += livepatch_unexported.o

# A kernel build does not run "klpctl link", since that would break the module's signature. The
# user has to run it.
ifdef KBUILD_EXTMOD
KLP_PATCHES := livepatch_unexported.o
include $(dir $(lastword $(MAKEFILE_LIST)))../../tools/livepatch/klpctl.mk
endif
