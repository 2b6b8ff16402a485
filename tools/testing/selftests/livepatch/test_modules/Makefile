# SPDX-License-Identifier: GPL-2.0
# Read twice: by make, which starts Kbuild, and by Kbuild, which sets KERNELRELEASE and obj.

here := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))

obj-m += klpt_target.o klpt_target2.o klpt_patch.o klpt_patch2.o klpt_patch3.o
obj-m += klpt_bulk.o klpt_chain.o klpt_members.o klpt_odd.o klpt_shadow.o klpt_tracer.o
klpt_odd-y := klpt_odd_main.o klpt_odd_twin.o

ifeq ($(obj),)
KDIR ?= /lib/modules/$(shell uname -r)/build

# A step that needs the finished modules depends on "modules", and "all" on it.
all: modules

modules clean:
	$(MAKE) -C $(KDIR) M=$(here:/=) KBUILD_EXTMOD=$(here:/=) $@

.PHONY: all modules clean
else
quiet_cmd_bulk = GEN     $@
      cmd_bulk = { \
	seq -f 'static KLPT_PATCHABLE void klpt_bulk_%03g(struct klpt_call *c) { old_body(c); }' 0 999; \
	echo 'static klpt_func_t * const funcs[] = {'; seq -f 'klpt_bulk_%03g,' 0 999; echo '};'; } >$@

$(obj)/klpt_bulk.o: $(obj)/klpt_bulk_funcs.h
$(obj)/klpt_bulk_funcs.h: FORCE
	$(call if_changed,bulk)
targets += klpt_bulk_funcs.h
endif

-include $(here)safety.mk $(here)klpctl.mk
