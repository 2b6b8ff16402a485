// SPDX-License-Identifier: GPL-2.0
/* Give each input to the readers of records, of git's log, of reviews and of accounts. */
#include <stdint.h>

#include "base/memory.h"
#include "catchup/branch.h"
#include "catchup/record.h"
#include "catchup/review.h"
#include "elf/account.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct linux_version base = { { 6, 12, 95 } };
	AUTO(account_free) struct account account = {};
	AUTO(review_free) struct review review = {};
	AUTO(record_free) struct record record = {};
	AUTO(branch_free) struct branch branch = {};
	AUTO(input_free) struct input input = {};
	AUTO(blob_free) struct blob text = {};
	struct linux_version version;

	blob_add(&text, data, size);
	blob_add(&text, "", 1);
	text.size--;
	free(record_parse(&record, &text, &base));
	branch_parse(&branch, &text);
	if (!input_split(&input, "input", &text))
		review_parse(&review, "input", &input);
	account_add(&account, text.data);
	version_of_tag(text.data, &version);
	return 0;
}
