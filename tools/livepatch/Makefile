# SPDX-License-Identifier: GPL-2.0
# make [O=dir] [all | install | uninstall | fuzzer | clean] [PREFIX=/usr/local] [DESTDIR=]

VERSION := 1.0

O ?= .
PREFIX ?= /usr/local
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

libs := libelf libkmod smartcols zlib liblzma libzstd
cflags = -std=gnu11 -Wall -Wextra -Wno-unused-parameter -Wno-missing-field-initializers \
	 -Wmissing-prototypes -Wshadow -D_GNU_SOURCE -DKLPCTL_VERSION='"$(VERSION)"' \
	 $(shell $(PKG_CONFIG) --cflags $(libs))
ldlibs = $(shell $(PKG_CONFIG) --libs $(libs))

sources := main.c util.c file.c decompress.c image.c tables.c \
	   link.c locate.c target.c resolve.c rewrite.c
objects := $(sources:%.c=$(O)/%.o)

all: $(O)/klpctl

$(O)/klpctl: $(objects)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(ldlibs)

$(O)/%.o: %.c $(wildcard *.h) Makefile | check-libs
	@mkdir -p $(O)
	$(CC) $(cflags) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

check-libs:
	@$(PKG_CONFIG) --exists $(libs) || { echo >&2 "klpctl needs pkgconf, libelf-dev," \
		"libkmod-dev, libsmartcols-dev, zlib1g-dev, liblzma-dev and libzstd-dev"; exit 1; }

clean:
	rm -f $(O)/klpctl $(objects)

.PHONY: all check-libs clean
.DELETE_ON_ERROR:
