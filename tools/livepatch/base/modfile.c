// SPDX-License-Identifier: GPL-2.0
/* Finding a module's file by the module's name. */
#include <libgen.h>
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/modfile.h"
#include "base/modname.h"
#include "base/strings.h"
#include "base/text.h"

bool is_file_of(const char *path, const char *module)
{
	AUTO_FREE char *name = module_name_of(path);

	return strstr(path, ".ko") && !strcmp(name, module);
}

char *module_beside(const char *path, const char *module)
{
	AUTO(strings_free) struct strings files = {};
	AUTO_FREE char *copy = format("%s", path);
	const char *dir = dirname(copy), *found[2] = {};
	size_t count[2] = {}, pick;

	file_list(dir, &files);
	for (size_t i = 0; i < files.n; i++) {
		bool compressed = strstr(files.v[i], ".ko.");

		if (is_file_of(files.v[i], module)) {
			found[compressed] = files.v[i];
			count[compressed]++;
		}
	}
	pick = !count[0];
	return count[pick] == 1 ? format("%s/%s", dir, found[pick]) : NULL;
}
