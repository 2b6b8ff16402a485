// SPDX-License-Identifier: GPL-2.0
/*
 * A libFuzzer target for all that klpctl does with a file: read, describe and
 * link it, and take symbols from it. FUZZ_TARGETS names a vmlinux and modules,
 * set apart by colons, to link against.
 */
#include <locale.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "author/checks.h"
#include "author/link.h"
#include "author/resolve.h"
#include "author/rewrite.h"
#include "author/target.h"
#include "base/blob.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "cli/info.h"
#include "elf/image.h"

static struct kernel kernel;

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	AUTO_FREE char *paths = format("%s", getenv("FUZZ_TARGETS") ?: "");

	setlocale(LC_CTYPE, "C.UTF-8");
	for (char *rest = paths, *path; (path = strsep(&rest, ":")) && *path;)
		if (kernel_add(&kernel, path, kernel.targets ? IMAGE_MODULE : IMAGE_VMLINUX, true))
			exit(ST_FAILED);
	return 0;
}

static int parse(struct image *image, const void *data, size_t size, enum image_kind kind)
{
	*image = (struct image){ .path = format("input") };
	blob_add(&image->file, data, size);
	return image_parse(image, kind);
}

static void link_patch(const struct image *patch)
{
	AUTO(link_end) struct link link = {};
	AUTO(blob_free) struct blob result = {};
	AUTO(image_close) struct image again = {};
	int status;

	link_begin(&link, patch, &kernel);
	status = link_resolve(&link);
	if (status != ST_BAD_FILE)
		link_check(&link);
	if (!status && !link_rewrite(&link, &result) && result.size &&
	    !parse(&again, result.data, result.size, IMAGE_PATCH))
		print_info(&again, false);
}

static void use_as_target(struct image *image)
{
	AUTO(kernel_free) struct kernel other = {};

	kernel_add_image(&other, image, false);
	kernel_exporter(&other, "init_module");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO(image_close) struct image image = {};
	bool is_vmlinux = size > EI_NIDENT && data[0] == ELFMAG0 && data[EI_NIDENT] == ET_EXEC;

	if (parse(&image, data, size, is_vmlinux ? IMAGE_VMLINUX : IMAGE_PATCH))
		return 0;
	if (!is_vmlinux) {
		print_info(&image, false);
		print_info(&image, true);
		link_patch(&image);
	}
	use_as_target(&image);
	return 0;
}
