# SPDX-License-Identifier: GPL-2.0
# make [O=dir] [all | install | install-tool | install-builder | uninstall | fuzzer | clean]
#      [install-fleet] [install-hooks]
#      [PREFIX=/usr/local] [DESTDIR=] [CROSS_COMPILE=aarch64-linux-gnu- [SYSROOT=dir]]

VERSION := 1.1

O ?= .
PREFIX ?= /usr/local
FUZZ_CC ?= clang
PKG_CONFIG ?= pkg-config
# Use the system's Python, as another one on PATH may not find the system's docutils.
PYTHON3 ?= /usr/bin/python3
CFLAGS ?= -O2 -g

# The other architecture's libraries are where Debian puts them, below SYSROOT if that is set.
ifneq ($(CROSS_COMPILE),)
CC := $(CROSS_COMPILE)gcc $(SYSROOT:%=--sysroot=%)
PKG_CONFIG := env PKG_CONFIG_SYSROOT_DIR=$(SYSROOT) \
	      PKG_CONFIG_LIBDIR=$(SYSROOT)/usr/lib/$(shell $(CC) -print-multiarch)/pkgconfig \
	      $(PKG_CONFIG)
endif

# The libraries that each directory needs.
elf-libs := libelf zlib liblzma libzstd
change-libs := libkmod
history-libs := jansson
output-libs := smartcols jansson
inlines-libs := libdw
debug-libs := libdw libbpf
builder-libs := jansson

dirs := cli deploy health package boot rehearse engine history change output author loaded \
	running process store elf base
sources-of = $(sort $(wildcard $(addsuffix /*.c,$(1))))
objects-of = $(patsubst %.c,$(O)/%.o,$(call sources-of,$(1)))

# A machine that only loads patches runs klpctl, so author/ adds no library to it.
# Code that needs a library of its own would not link here, and belongs in another program.
libs := $(foreach folder,$(filter-out author,$(dirs)),$($(folder)-libs))
objects := $(call objects-of,$(dirs))
builder-dirs := builder upstream state extract tree arch diff debug elf base
builder-objects := $(call objects-of,$(builder-dirs)) \
		   $(patsubst %,$(O)/author/%.o,erratum late link output rewrite target)
builder-needs := $(foreach folder,$(builder-dirs),$($(folder)-libs))
catch-up-objects := $(call objects-of,catchup) $(O)/output/json.o \
		    $(filter-out $(O)/builder/main.o,$(builder-objects))
inlines-objects := $(call objects-of,inlines base)
all-objects := $(sort $(objects) $(builder-objects) $(catch-up-objects) $(inlines-objects))
# The sources that the fuzzer covers. They need no running kernel.
offline := $(call sources-of,author elf base) cli/describe.c cli/info.c output/json.c \
	   output/table.c

cflags = -std=gnu11 -Wall -Wextra -Wno-unused-parameter -Wno-missing-field-initializers \
	 -Wmissing-prototypes -Wshadow -fsigned-char -iquote . -D_GNU_SOURCE \
	 -DKLPCTL_VERSION='"$(VERSION)"' \
	 $(shell $(PKG_CONFIG) --cflags $(libs))
ldlibs = $(shell $(PKG_CONFIG) --libs $(libs))

builder-programs := klpctl-build klpctl-catch-up klpctl-inlines

all: $(O)/klpctl $(builder-programs:%=$(O)/%)

$(O)/klpctl: $(objects)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(ldlibs)

$(O)/klpctl-build: $(builder-objects)
$(O)/klpctl-catch-up: $(catch-up-objects)
$(O)/inspect: $(O)/tests/inspect.o $(filter-out $(O)/builder/main.o,$(builder-objects))
$(O)/klpctl-build $(O)/klpctl-catch-up $(O)/inspect:
	$(CC) $(CFLAGS) $(LDFLAGS) -pthread -o $@ $^ $(shell $(PKG_CONFIG) --libs $(builder-needs))

$(O)/klpctl-inlines: $(inlines-objects)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(shell $(PKG_CONFIG) --libs $(inlines-libs))

# These files are embedded with .incbin, which the compiler's .d files do not record.
$(O)/builder/skeleton.o: $(wildcard skeleton/*) include/klpctl.h
$(O)/package/deb.o: package/maintainer-script

# The .d files name $(O) literally, so they stay valid if the same directory is spelt differently.
$(O)/%.o: %.c Makefile | check-libs
	@mkdir -p $(@D)
	$(CC) $(cflags) $(CPPFLAGS) $(CFLAGS) -MMD -MP -MT '$$(O)/$*.o' -c -o $@ $<

-include $(all-objects:.o=.d)

check-libs:
	@$(PKG_CONFIG) --exists $(libs) || { \
		echo >&2 "klpctl needs pkgconf, libelf-dev," \
		"libjansson-dev, libkmod-dev, libsmartcols-dev, zlib1g-dev, liblzma-dev" \
		"and libzstd-dev"; exit 1; }

$(call objects-of,debug inlines): | check-libdw

check-libdw:
	@$(PKG_CONFIG) --exists $(debug-libs) || { \
		echo >&2 "the builder needs libdw-dev and libbpf-dev;" \
		"'make install-tool' does without"; exit 1; }

fuzzer: $(O)/fuzzer

$(O)/fuzzer: tests/fuzzer.c $(offline) $(wildcard $(dirs:=/*.h)) Makefile | check-libs
	@mkdir -p $(@D)
	$(FUZZ_CC) $(cflags) -Wno-missing-prototypes -O1 -g -fsanitize=fuzzer,address,undefined \
		-fno-sanitize=pointer-overflow -fno-sanitize-recover=all \
		-o $@ $(filter %.c,$^) $(ldlibs)

# The engine, with a model in the place of the kernel and the history.
$(O)/engine-model: tests/engine-model.c $(addprefix engine/,executor.c layers.c pending.c planner.c) \
		   $(call sources-of,base) process/signals.c $(wildcard $(dirs:=/*.h)) Makefile
	@mkdir -p $(@D)
	$(CC) $(cflags) -DRUN_DIR='"run"' -g -fsanitize=undefined -fno-sanitize-recover=all \
		-o $@ $(filter %.c,$^) $(ldlibs)

# The readers of klpctl's own files.
record-dirs := history loaded running process store elf base
$(O)/record-fuzzer: tests/record-fuzzer.c $(call sources-of,$(record-dirs)) engine/layers.c \
		    engine/pending.c $(addprefix package/,manifest.c record.c rejections.c) \
		    $(wildcard $(dirs:=/*.h)) Makefile | check-libs
	@mkdir -p $(@D)
	$(FUZZ_CC) $(cflags) -DRUN_DIR='"run"' -Wno-missing-prototypes -g \
		-fsanitize=fuzzer,address,undefined -fno-sanitize=pointer-overflow \
		-fno-sanitize-recover=all -o $@ $(filter %.c,$^) $(ldlibs)

$(O)/klpctl.8: ../../Documentation/livepatch/klpctl.rst
$(O)/klpctl-build.1: ../../Documentation/livepatch/klpctl-build.rst
$(O)/klpctl-catch-up.1: ../../Documentation/livepatch/klpctl-catch-up.rst
$(O)/klpctl.8 $(O)/klpctl-build.1 $(O)/klpctl-catch-up.1: manpage.py Makefile
	@mkdir -p $(@D)
	$(PYTHON3) manpage.py $(filter %.rst,$^) $(VERSION) >$@

units := $(wildcard *.service *.timer)
installed := bin/klpctl share/klpctl/klpctl.mk share/klpctl/include/klpctl.h \
	     share/klpctl/include/klpctl-mark.h \
	     $(builder-programs:%=bin/%) share/man/man1/klpctl-build.1 \
	     share/man/man1/klpctl-catch-up.1 \
	     share/man/man8/klpctl.8 share/bash-completion/completions/klpctl \
	     $(units:%=lib/systemd/system/%) lib/systemd/system/sysinit.target.wants/klpctl.service
root = $(DESTDIR)$(PREFIX)

install: install-tool install-builder install-fleet

install-builder: $(builder-programs:%=$(O)/%) $(O)/klpctl-build.1 $(O)/klpctl-catch-up.1
	install -D -m 755 -t "$(root)/bin" $(builder-programs:%=$(O)/%)
	install -D -m 644 -t "$(root)/share/man/man1" $(filter %.1,$^)

# klpctl.service is installed enabled, as it does nothing until a patch is installed.
install-tool: $(O)/klpctl $(O)/klpctl.8
	install -D -m 755 $(O)/klpctl "$(root)/bin/klpctl"
	install -D -m 644 klpctl.mk "$(root)/share/klpctl/klpctl.mk"
	install -D -m 644 -t "$(root)/share/klpctl/include" include/klpctl.h include/klpctl-mark.h
	install -D -m 644 klpctl.bash "$(root)/share/bash-completion/completions/klpctl"
	install -D -m 644 $(O)/klpctl.8 "$(root)/share/man/man8/klpctl.8"
	for unit in $(units); do sed 's|@PREFIX@|$(PREFIX)|g' $$unit | \
		install -D -m 644 /dev/stdin "$(root)/lib/systemd/system/$$unit" || exit; done
	install -d "$(root)/lib/systemd/system/sysinit.target.wants"
	ln -sf ../klpctl.service "$(root)/lib/systemd/system/sysinit.target.wants"

collection = $(root)/share/ansible/collections/ansible_collections/livepatch/fleet
fleet-units := klpctl-catch-up.service klpctl-catch-up.timer

install-fleet:
	cd ../ansible && find README.md CHANGELOG.md alerts/livepatch.yml meta playbooks plugins roles \
		-type f ! -name '*.pyc' -exec install -D -m 644 {} "$(collection)/{}" \;
	for unit in $(fleet-units); do sed 's|@PREFIX@|$(PREFIX)|g' ../ansible/systemd/$$unit | \
		install -D -m 644 /dev/stdin "$(root)/lib/systemd/system/$$unit" || exit; done

# These go in /etc whatever PREFIX is, so "install" leaves them out.
install-hooks:
	install -D -m 755 hooks/kernel-postinst "$(DESTDIR)/etc/kernel/postinst.d/klpctl"
	install -D -m 755 hooks/motd "$(DESTDIR)/etc/update-motd.d/60-klpctl"
	install -D -m 644 hooks/needrestart.conf "$(DESTDIR)/etc/needrestart/conf.d/klpctl.conf"

uninstall:
	rm -f $(foreach file,$(installed) $(fleet-units:%=lib/systemd/system/%),"$(root)/$(file)")
	rm -rf "$(collection)"

version:
	@echo $(VERSION)

clean:
	rm -f $(addprefix $(O)/,klpctl $(builder-programs) klpctl.8 klpctl-build.1 \
		klpctl-catch-up.1 fuzzer engine-model record-fuzzer inspect tests/inspect.[od]) \
		$(all-objects) $(all-objects:.o=.d)

.PHONY: all check-libs check-libdw fuzzer install install-builder install-tool uninstall version clean
.PHONY: install-fleet install-hooks
.DELETE_ON_ERROR:
