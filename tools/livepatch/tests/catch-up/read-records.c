// SPDX-License-Identifier: GPL-2.0
/* usage: read-records VERSION FILE...; prints what each record says of that release. */
#include <stdio.h>

#include "base/file.h"
#include "base/memory.h"
#include "catchup/record.h"

int main(int argc, char **argv)
{
	struct linux_version base;

	if (argc < 2 || !version_parse(argv[1], &base))
		return 2;
	for (int i = 2; i < argc; i++) {
		AUTO(record_free) struct record record = {};
		AUTO(blob_free) struct blob text = {};
		AUTO_FREE char *error = NULL, *fixed = NULL;
		mode_t mode;

		if (file_read(argv[i], RECORD_SIZE_MAX, &text, &mode))
			return 1;
		error = record_parse(&record, &text, &base);
		fixed = record.is_fixed_in_branch ? version_text(&record.fixed_in) : NULL;
		printf("%s %s %s\n", record.id ?: "-",
		       error ? "error" : record.rejected ? "rejected" :
		       !record.has_versions ? "commits" :
		       record.affected ? "affected" : "unaffected",
		       error ?: fixed ?: "-");
	}
	return 0;
}
