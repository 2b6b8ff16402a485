# SPDX-License-Identifier: GPL-2.0
# Outside a kernel build, with klpctl on PATH:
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

# A kernel build leaves "klpctl link" to the user: it would break the module's signature.
ifdef KBUILD_EXTMOD
KLP_PATCHES := livepatch_unexported.o
include $(dir $(lastword $(MAKEFILE_LIST)))../../tools/livepatch/klpctl.mk
endif
