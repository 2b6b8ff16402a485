// SPDX-License-Identifier: GPL-2.0
/*
 * A libFuzzer target for the readers of klpctl's own files, and of a module's signer. The first
 * byte of an input says which file the rest is. The files go under the current directory.
 */
#include <fcntl.h>
#include <locale.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/isotime.h"
#include "base/memory.h"
#include "base/text.h"
#include "elf/signer.h"
#include "engine/machine.h"
#include "engine/pending.h"
#include "history/audit.h"
#include "history/changes.h"
#include "history/journal.h"
#include "loaded/origin.h"
#include "package/record.h"
#include "package/rejections.h"
#include "store/store.h"

#define RELEASE "1.0"

void keep_stack(const struct layers *stack, bool keep)
{
}

/* An index that can be read must be the same when it is printed and read again. */
static void read_store(const char *path)
{
	AUTO(store_close) struct store store = {};
	AUTO(store_close) struct store again = {};
	AUTO_FREE char *first = NULL;
	AUTO_FREE char *second = NULL;
	AUTO(close_at) int fd = -1;

	if (store_open(&store, ".", RELEASE, STORE_READ))
		return;
	first = index_text(&store.sets);
	fd = open(path, O_WRONLY | O_TRUNC);
	if (write_all(fd, first, strlen(first)) || store_open(&again, ".", RELEASE, STORE_READ))
		abort();
	second = index_text(&again.sets);
	if (strcmp(first, second))
		abort();
	store_go_back(&store);
}

static void read_manifest(const char *path)
{
	AUTO(manifest_free) struct manifest manifest = {};

	manifest_read(&manifest, ".", RELEASE);
}

static void read_record(const char *path)
{
	AUTO(record_free) struct record record = {};

	record_read(&record, ".", RELEASE);
}

static void read_rejections(const char *path)
{
	AUTO(rejections_free) struct rejections rejections = {};

	if (!rejections_read(&rejections, ".", RELEASE))
		rejections_find(&rejections, &(struct manifest){ .version = "1" });
}

static void read_pending(const char *path)
{
	AUTO(pending_free) struct pending pending = {};

	pending_read(&pending);
}

static void read_journal(const char *path)
{
	AUTO(journal_close) struct journal journal = { .lock = -1 };
	AUTO(changes_free) struct changes changes = {};

	journal_open(&journal, ".", true);
	changes_read(&changes, ".");
	for (size_t i = 0; i < changes.n && i < 3; i++) {
		AUTO(verdicts_free) struct verdicts verdicts = {};

		audit(&verdicts, ".", changes.v[i].time, &(struct strings){});
	}
}

static void read_time(const char *path)
{
	AUTO_FREE char *text = file_text(path);
	long time;

	if (parse_iso_time(text, &time))
		free(iso_time(time));
}

/* The file is a PKCS#7 message, to which this adds the trailer of a signed module. */
static void read_signer(const char *path)
{
	static const char mark[] = "~Module signature appended~\n";
	AUTO(image_close) struct image module = { .is_signed = true };
	uint32_t info[3] = {};
	mode_t mode;

	file_read(path, 1 << 20, &module.file, &mode);
	info[2] = htobe32(module.file.size);
	blob_add(&module.file, info, sizeof(info));
	blob_add(&module.file, mark, strlen(mark));
	free(signer_id(&module));
}

static const struct {
	const char *dir, *name;
	void (*read)(const char *path);
} files[] = {
	{ RELEASES_DIR "/" RELEASE, "index", read_store },
	{ PACKAGES_DIR "/" RELEASE, "manifest", read_manifest },
	{ RECORDS_DIR, RELEASE, read_record },
	{ HISTORY_DIR "/rejected", RELEASE, read_rejections },
	{ "/" RUN_DIR, "probation", read_pending },
	{ HISTORY_DIR, "journal", read_journal },
	{ "/" RUN_DIR, "time", read_time },
	{ "/" RUN_DIR, "signature", read_signer },
};

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	setlocale(LC_CTYPE, "C.UTF-8");
	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		if (dir_prepare(".", files[i].dir, true))
			abort();
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	size_t kind = size ? data[0] % ARRAY_SIZE(files) : 0;
	AUTO_FREE char *path = format(".%s/%s", files[kind].dir, files[kind].name);
	AUTO(close_at) int fd = open(path, O_WRONLY | O_CREAT, 0644);

	if (!size)
		return 0;
	if (write_all(fd, data + 1, size - 1) || ftruncate(fd, size - 1))
		abort();
	files[kind].read(path);
	return 0;
}
