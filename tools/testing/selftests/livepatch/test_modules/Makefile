# SPDX-License-Identifier: GPL-2.0
# This file is read twice: by make, which starts Kbuild, and then by Kbuild, which sets obj.

here := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))

obj-m += klpt_target.o klpt_target2.o klpt_patch.o klpt_patch2.o klpt_patch3.o
obj-m += klpt_bulk.o klpt_chain.o klpt_members.o klpt_odd.o klpt_shadow.o klpt_tracer.o
obj-m += klpt_reloc.o
obj-m += klpt_cve1.o klpt_cve2.o
obj-m += klpt_faulty.o klpt_trip.o
obj-m += klpt_keyed.o
# On other architectures a patch cannot use a module's static keys, and klpctl refuses this one.
obj-$(if $(CONFIG_X86)$(CONFIG_ARM64),m) += klpt_keys.o
obj-m += klpt_single.o klpt_double.o klpt_wrapper.o
CFLAGS_klpt_keyed.o = -I$(src)
klpt_odd-y := klpt_odd_main.o klpt_odd_twin.o

# The patches that use unexported symbols, and the tool that links them.
KLP_PATCHES += klpt_reloc.o klpt_keys.o
KLP_PATCHES += klpt_single.o klpt_double.o klpt_wrapper.o
# These are linked only to get the note in which klpctl records their CVEs.
KLP_PATCHES += klpt_cve1.o klpt_cve2.o
klpctl-source := $(abspath $(here)../../../../livepatch)

# These patches are marked as having no tail calls, but are not linked, so they record no build
# ID. klpt_patch3 and klpt_fix are neither marked nor linked.
CFLAGS_klpt_patch.o = $(klp-no-tail-calls) $(klp-mark)
CFLAGS_klpt_patch2.o = $(CFLAGS_klpt_patch.o)
CFLAGS_klpt_marked.o = $(CFLAGS_klpt_patch.o)

ifeq ($(obj),)
KDIR ?= /lib/modules/$(shell uname -r)/build

# A step that needs the finished modules depends on "modules", and "all" on it.
all: modules

ifeq ($(KLPCTL),)
export KLPCTL := $(here).klpctl/klpctl
modules: tool
clean: clean-tool
endif

tool:
	mkdir -p $(here).klpctl
	$(MAKE) -C $(klpctl-source) O=$(here).klpctl CROSS_COMPILE=

clean-tool:
	$(RM) -r $(here).klpctl

kbuild = $(MAKE) -C $(KDIR) M=$(here:/=) KBUILD_EXTMOD=$(here:/=) $@

modules:
	+$(kbuild)
	cd $(here) && sh check-symbols.sh $(KDIR)

clean:
	+$(kbuild)

.PHONY: all modules clean tool clean-tool
else
define filechk_bulk
	seq -f 'static KLPT_PATCHABLE void klpt_bulk_%03g(struct klpt_call *c) { old_body(c); }' 0 999; \
	echo 'static klpt_func_t * const funcs[] = {'; seq -f 'klpt_bulk_%03g,' 0 999; echo '};'
endef

$(obj)/klpt_bulk.o: $(obj)/klpt_bulk_funcs.h
$(obj)/klpt_bulk_funcs.h: FORCE
	$(call filechk,bulk)
clean-files += klpt_bulk_funcs.h
endif

-include $(here)safety.mk $(here)klpctl.mk
include $(klpctl-source)/klpctl.mk
