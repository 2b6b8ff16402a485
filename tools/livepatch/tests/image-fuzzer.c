// SPDX-License-Identifier: GPL-2.0
/*
 * A libFuzzer target for the readers of a kernel's boot files, and of the preprocessor's output. If
 * IMAGE_OUT names a file, the exports or functions are printed, and the vmlinux is written there.
 */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "tree/bzimage.h"
#include "tree/symtab.h"
#include "tree/symvers.h"
#include "tree/used_functions.h"

static void read_boot_image(const struct blob *file, struct blob *text)
{
	AUTO(image_close) struct image bare = {}, again = { .path = format("result") };
	AUTO(kallsyms_free) struct kallsyms symbols = {};

	if (bzimage_open(&bare, "input", file) || kallsyms_read(&symbols, &bare, true) ||
	    list_exports(&bare, "vmlinux", text) ||
	    add_symbol_table(&bare, &symbols, &again.file) || image_parse(&again, IMAGE_VMLINUX))
		return;
	if (again.nsyms != symbols.n + 1)
		abort();
	if (getenv("IMAGE_OUT"))
		path_write(getenv("IMAGE_OUT"), again.file.data, again.file.size);
}

static void read_module(const struct blob *file, struct blob *text)
{
	AUTO(image_close) struct image module = { .path = format("input") };

	blob_add(&module.file, file->data, file->size);
	if (!image_parse(&module, IMAGE_OBJECT))
		list_exports(&module, "module", text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct blob file = { (char *)data, size };
	AUTO_FREE char *source = format("%.*s", (int)size, data);
	AUTO(blob_free) struct blob text = {};

	if (after_prefix(source, "#"))
		list_used_functions(source, &text);
	else if (after_prefix(source, ELFMAG))
		read_module(&file, &text);
	else
		read_boot_image(&file, &text);
	if (getenv("IMAGE_OUT") && text.size)
		fwrite(text.data, 1, text.size, stdout);
	return 0;
}
