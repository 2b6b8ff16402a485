# SPDX-License-Identifier: GPL-2.0
# The modules are built against KDIR, by default the running kernel's build directory.

TEST_PROGS := $(sort $(wildcard test-*.sh))
TEST_FILES := lib.sh lib-cases.sh lib-shadow.sh lib-tracers.sh
TEST_FILES += lib-rehearse.sh measure-rehearse.sh
TEST_FILES += lib-format-1.sh lib-klpctl.sh
TEST_GEN_FILES := klpt_bpf klpt_probes.bpf.o klpt_mangle
TEST_GEN_MODS_DIR := test_modules

CFLAGS += -O2 -Wall -Wextra

# The included files add to the lists above. Their rules must not become the default goal.
.DEFAULT_GOAL := all
-include safety.mk klpctl.mk

include ../lib.mk

CLANG ?= clang
big-endian = $(filter 4321,$(shell echo __BYTE_ORDER__ | $(CC) -E -P -))

$(OUTPUT)/klpt_bpf: LDLIBS += -lbpf

$(OUTPUT)/%.bpf.o: %.bpf.c
	$(call msg,BPF,,$@)
	$(Q)$(CLANG) --target=bpf$(if $(big-endian),eb,el) -O2 -g -Wall -c $< -o $@ \
		-idirafter $(SYSROOT)/usr/include/$(shell $(CC) -print-multiarch)
