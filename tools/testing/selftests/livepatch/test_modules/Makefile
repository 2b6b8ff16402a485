# SPDX-License-Identifier: GPL-2.0
# Read twice: by make, which starts Kbuild, and by Kbuild, which sets KERNELRELEASE and obj.

here := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))

obj-m += klpt_target.o klpt_target2.o klpt_patch.o klpt_patch2.o klpt_patch3.o

ifeq ($(obj),)
KDIR ?= /lib/modules/$(shell uname -r)/build

# A step that needs the finished modules depends on "modules", and "all" on it.
all: modules

modules clean:
	$(MAKE) -C $(KDIR) M=$(here:/=) KBUILD_EXTMOD=$(here:/=) $@

.PHONY: all modules clean
endif

-include $(here)safety.mk $(here)klpctl.mk
