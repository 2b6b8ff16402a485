// SPDX-License-Identifier: GPL-2.0
/* From an operand to the name of a module. */
#include <string.h>
#include <sys/stat.h>

#include "base/macros.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "cli/operand.h"
#include "elf/image.h"
#include "running/state.h"

int patch_name(const char *operand, char **name)
{
	AUTO(image_close) struct image image = {};
	struct stat st;
	int status;

	if (strpbrk(operand, "/.") && !stat(operand, &st) && S_ISREG(st.st_mode)) {
		status = image_open(&image, operand, IMAGE_PATCH);
		*name = status ? NULL : format("%s", image.name);
		return status;
	}
	*name = module_name_of(operand);
	if (!is_module_name(*name))
		return fail(ST_NO_PATCH, "'%s' is neither a file nor the name of a patch", operand);
	return ST_OK;
}

int patch_find(const char *operand, char **name)
{
	int status = patch_name(operand, name);

	if (!status && patch_state(*name) == STATE_ABSENT)
		return fail(ST_NO_PATCH, "no patch called %s is loaded", *name);
	return status;
}
