# SPDX-License-Identifier: GPL-2.0
# make [O=dir] [all | install | uninstall | fuzzer | clean] [PREFIX=/usr/local] [DESTDIR=]

VERSION := 1.0

O ?= .
PREFIX ?= /usr/local
FUZZ_CC ?= clang
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

libs := libelf libkmod smartcols zlib liblzma libzstd
cflags = -std=gnu11 -Wall -Wextra -Wno-unused-parameter -Wno-missing-field-initializers \
	 -Wmissing-prototypes -Wshadow -iquote . -D_GNU_SOURCE -DKLPCTL_VERSION='"$(VERSION)"' \
	 $(shell $(PKG_CONFIG) --cflags $(libs))
ldlibs = $(shell $(PKG_CONFIG) --libs $(libs))

# These need no running kernel, and are what the fuzzer covers.
offline := base/util.c base/file.c elf/decompress.c elf/image.c elf/tables.c author/target.c \
	   author/resolve.c author/rewrite.c cli/output.c cli/info.c
sources := $(offline) author/linker.c author/locate.c running/patch.c running/blockers.c \
	   running/kmsg.c running/module.c running/wait.c store/store.c cli/main.c cli/list.c \
	   cli/why.c cli/metrics.c cli/control.c cli/stall.c cli/install.c
objects := $(sources:%.c=$(O)/%.o)

all: $(O)/klpctl

$(O)/klpctl: $(objects)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(ldlibs)

$(O)/%.o: %.c $(wildcard */*.h) Makefile | check-libs
	@mkdir -p $(@D)
	$(CC) $(cflags) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

check-libs:
	@$(PKG_CONFIG) --exists $(libs) || { echo >&2 "klpctl needs pkgconf, libelf-dev," \
		"libkmod-dev, libsmartcols-dev, zlib1g-dev, liblzma-dev and libzstd-dev"; exit 1; }

fuzzer: $(O)/fuzzer

$(O)/fuzzer: tests/fuzzer.c $(offline) $(wildcard */*.h) Makefile | check-libs
	@mkdir -p $(@D)
	$(FUZZ_CC) $(cflags) -Wno-missing-prototypes -O1 -g -fsanitize=fuzzer,address,undefined \
		-fno-sanitize=pointer-overflow -fno-sanitize-recover=all \
		-o $@ $(filter %.c,$^) $(ldlibs)

installed := bin/klpctl share/klpctl/klpctl.mk share/klpctl/include/klpctl.h \
	     share/klpctl/include/klpctl-mark.h \
	     share/man/man8/klpctl.8 share/bash-completion/completions/klpctl \
	     lib/systemd/system/klpctl.service lib/systemd/system/sysinit.target.wants/klpctl.service
root = $(DESTDIR)$(PREFIX)
fill = sed -e 's|@PREFIX@|$(PREFIX)|g' -e 's|@VERSION@|$(VERSION)|g'

# The unit is enabled as it comes: it does nothing until a patch is installed.
install: $(O)/klpctl
	install -D -m 755 $(O)/klpctl "$(root)/bin/klpctl"
	install -D -m 644 klpctl.mk "$(root)/share/klpctl/klpctl.mk"
	install -D -m 644 -t "$(root)/share/klpctl/include" include/klpctl.h include/klpctl-mark.h
	install -D -m 644 klpctl.bash "$(root)/share/bash-completion/completions/klpctl"
	$(fill) klpctl.8 | install -D -m 644 /dev/stdin "$(root)/share/man/man8/klpctl.8"
	$(fill) klpctl.service | \
		install -D -m 644 /dev/stdin "$(root)/lib/systemd/system/klpctl.service"
	install -d "$(root)/lib/systemd/system/sysinit.target.wants"
	ln -sf ../klpctl.service "$(root)/lib/systemd/system/sysinit.target.wants"

uninstall:
	rm -f $(foreach file,$(installed),"$(root)/$(file)")

version:
	@echo $(VERSION)

clean:
	rm -f $(O)/klpctl $(O)/fuzzer $(objects)

.PHONY: all check-libs fuzzer install uninstall version clean
.DELETE_ON_ERROR:
