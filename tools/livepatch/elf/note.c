// SPDX-License-Identifier: GPL-2.0
/* Writing and reading a patch's note. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "elf/note.h"

#define NOTE_OWNER	"klpctl"
#define NOTE_TYPE	1
#define BUILD_KEY	"klp_build_id="

struct note_head {
	Elf64_Nhdr hdr;
	char owner[8];
};

static void add_entry(struct blob *entries, const char *key, const char *value)
{
	if (!value)
		return;
	blob_add(entries, key, strlen(key));
	blob_add(entries, value, strlen(value) + 1);
}

void note_make(struct blob *note, const struct image *patch, const struct blob *build_ids)
{
	struct note_head head = { .owner = NOTE_OWNER };
	const struct section ids = { .hdr.sh_size = build_ids->size, .data = build_ids->data };
	AUTO(about_free) struct about about = {};
	AUTO(blob_free) struct blob entries = {};

	about_read(&about, patch);
	add_entry(&entries, "description=", about.description);
	add_entry(&entries, "version=", about.version);
	for (size_t i = 0; i < about.cves.n; i++)
		add_entry(&entries, "klp_cve=", about.cves.v[i]);
	for (size_t i = 0; i < about.subjects.n; i++)
		add_entry(&entries, "klp_subject=", about.subjects.v[i]);
	for (size_t i = 0; i < about.partial.n; i++)
		add_entry(&entries, "klp_partial=", about.partial.v[i]);
	for (size_t i = 0; i < about.account.n; i++) {
		AUTO_FREE char *text = account_text(&about.account.v[i]);

		add_entry(&entries, ACCOUNT_KEY "=", text);
	}
	for (size_t i = 0; i < about.carriers.n; i++)
		add_entry(&entries, "klp_carriers=", about.carriers.v[i]);
	add_entry(&entries, "klp_changes=", about.changes);
	add_entry(&entries, "klp_builds_on=", about.builds_on);
	for (const char *id = NULL; (id = next_string(&ids, id));)
		add_entry(&entries, BUILD_KEY, id);
	machine_set_number(patch->machine, &head.hdr.n_namesz, 4, sizeof(NOTE_OWNER));
	machine_set_number(patch->machine, &head.hdr.n_descsz, 4, entries.size);
	machine_set_number(patch->machine, &head.hdr.n_type, 4, NOTE_TYPE);
	blob_add(note, &head, sizeof(head));
	blob_add(note, entries.data, entries.size);
	blob_add(note, "\0\0", -entries.size % 4);
}

bool note_parse(const char *note, size_t size, struct about *about, struct strings *build_ids)
{
	struct note_head head;
	const char *end;

	if (size < sizeof(head))
		return false;
	memcpy(&head, note, sizeof(head));
	note += sizeof(head);
	if (head.hdr.n_namesz != sizeof(NOTE_OWNER) || head.hdr.n_type != NOTE_TYPE ||
	    memcmp(head.owner, NOTE_OWNER, sizeof(NOTE_OWNER)) ||
	    head.hdr.n_descsz > size - sizeof(head))
		return false;
	end = note + head.hdr.n_descsz;
	if (end > note && end[-1])
		return false;
	for (const char *entry = note; entry < end; entry += strlen(entry) + 1) {
		if (after_prefix(entry, BUILD_KEY))
			strings_add(build_ids, after_prefix(entry, BUILD_KEY));
		else
			about_add(about, entry);
	}
	about->known = true;
	return true;
}
