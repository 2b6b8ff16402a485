# SPDX-License-Identifier: GPL-2.0
#
# Link live patches as part of "make -C KDIR M=DIR modules". Add one line to the
# Makefile or Kbuild file of DIR, the one that sets obj-m:
#
#	include $(or $(shell klpctl --makefile),$(error klpctl is needed on PATH))
#
# The samples and the selftests include this file by its path instead.
#
# Patches can then use unexported symbols, and <klpctl.h>. They are compiled with no
# tail calls, and get a section that tells the kernel so. Optional, before that line:
#
#	KLPCTL		the tool (default: klpctl, from PATH)
#	KLP_PATCHES	the patches to link, as in obj-m (default: each that has
#			MODULE_INFO(livepatch, "Y"))
#	KLP_MODULES	absolute paths of patched modules that are not beside the
#			patch, in KDIR or installed
#
# Modpost is told to let unresolved symbols through; klpctl then fails the build
# for those of a patch that it cannot find.
#
# After the kernel is rebuilt, just run make again. A patch that is older than
# vmlinux or a module here is removed and made afresh from its object files, and
# each run compares the build IDs and records those that changed.

ifndef klp-dir
klp-dir := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))
subdir-ccflags-y += -I$(klp-dir)include

# This part applies while Kbuild compiles, when it knows the module of each object.
ifdef cc-option

# Without -fno-ipa-icf, GCC still turns one of two identical functions into a jump to the other.
klp-no-tail-calls := -fno-optimize-sibling-calls $(call cc-option,-fno-ipa-icf)
# With section anchors, code could change a klp_patch table with no relocation that klpctl sees.
klp-no-anchors := $(call cc-option,-fno-section-anchors)
klp-mark := -include $(klp-dir)include/klpctl-mark.h

# A module is known to be a patch only after it is compiled, so by default treat all as patches.
klp-is-patch = $(if $(filter undefined,$(origin KLP_PATCHES)),y, \
		    $(filter $(basename $(KLP_PATCHES)),$(__modname)))
# Assembly, prebuilt objects and extra linker inputs may have tail calls whatever the flags say,
# so a module that has any of them is not marked.
klp-sources = $(patsubst %.o,%.c,$(filter %.o,$(src)/$(1) $(obj)/$(1)))
klp-foreign = $(foreach part,$(call real-search,$(addsuffix .o,$(__modname)),.o,-objs -y -m), \
		$(if $(wildcard $(call klp-sources,$(part))),,$(part))) \
	      $(foreach name,$(__modname),$(LDFLAGS_$(name).o)) $(ldflags-y) $(LDFLAGS_MODULE)

# CFLAGS_MODULE comes after all other flags, so these override them.
override CFLAGS_MODULE += $(if $(strip $(klp-is-patch)), \
			       $(klp-no-tail-calls) $(klp-no-anchors) \
			       $(if $(strip $(klp-foreign)),,$(klp-mark)))

endif # cc-option

# Kbuild reads DIR's Makefile a last time to run modpost. It has no hook after
# the final link, so do that link early; Kbuild then finds nothing left to do.
ifdef modpost-args

KLPCTL ?= klpctl

# From Linux 6.13 on, make runs in DIR, and not in KDIR.
klp-kdir := $(abspath $(objtree))
klp-objects := $(call read-file, $(or $(MODORDER),modules.order))
ifeq ($(origin KLP_PATCHES),undefined)
klp-patches := $(shell grep -las livepatch=Y $(klp-objects) /dev/null)
else
klp-patches := $(filter $(patsubst ./%,%,$(patsubst %,$(obj)/%.o,$(basename $(KLP_PATCHES)))), \
			$(klp-objects))
endif
klp-patches := $(klp-patches:.o=.ko)

ifneq ($(klp-patches),)

# Hide only modpost's warnings about the patches' unresolved symbols, which klpctl resolves next.
MODPOST := klp_modpost() { \
	log=$$($(MODPOST) -w "$$@" 2>&1) && status=0 || status=$$?; \
	printf %s "$$log" | grep -vF -e 'unresolved symbol warnings' \
		$(foreach patch,$(klp-patches),-e '[$(patch)] undefined!' \
					       -e " $(patch): symbol '") >&2 || true; \
	return $$status; }; klp_modpost

$(klp-patches): $(klp-objects) $(KLP_MODULES) \
		$(wildcard $(klp-kdir)/vmlinux $(klp-kdir)/vmlinux.symbols $(KLPCTL))
	$(Q)rm -f $@

# Delete a patch that failed to link: it has no build IDs, so it might load on any kernel build.
quiet_cmd_klp_link = KLPLINK $(notdir $(klp-patches))
      cmd_klp_link = $(KLPCTL) link --kdir $(klp-kdir) $(addprefix --module ,$(KLP_MODULES)) \
		     $(addprefix --symvers ,$< $(KBUILD_EXTRA_SYMBOLS)) $(klp-patches) || \
		     { grep -LF .klp.build_ids $(klp-patches) | xargs rm -f; false; }

PHONY += klp-link
__modpost: klp-link
klp-link: $(obj)/Module.symvers $(klp-patches)
	$(Q)$(MAKE) -f $(srctree)/scripts/Makefile.modfinal
	$(call cmd,klp_link)

endif # klp-patches
endif # modpost-args
endif # klp-dir
