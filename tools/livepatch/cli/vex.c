// SPDX-License-Identifier: GPL-2.0
/* klpctl vex: tell scanners, in OpenVEX 0.2.0, which CVEs of the running kernel are fixed. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "cli/vex.h"
#include "health/cves.h"
#include "health/purls.h"
#include "output/json.h"

#define UUID_SOURCE	"/proc/sys/kernel/random/uuid"
#define CONTEXT		"https://openvex.dev/ns/v0.2.0"
/* How a document of ours starts. */
#define OPENING		"{\n  \"@context\": \"" CONTEXT "\",\n  \"tooling\": \"klpctl "

static void add_status(json_t *statement, const struct inventory *all, const char *cve)
{
	const struct account_entry *entry = find_in_accounts(&all->patches, cve);
	AUTO(strings_free) struct strings names = {};
	AUTO_FREE char *text = NULL;

	if (cve_is_fixed(&all->patches, cve)) {
		AUTO_FREE char *joined = NULL;

		find_cve_patches(&all->patches, cve, true, &names);
		joined = strings_join(&names, ", ");
		text = format("fixed in the running kernel by the live patch %s", joined);
		add_text(statement, "status", "fixed");
		add_text(statement, "status_notes", text);
	} else if (entry && entry->status == FIX_NOT_AFFECTED) {
		add_text(statement, "status", "not_affected");
		add_text(statement, "justification", "vulnerable_code_not_present");
		add_text(statement, "impact_statement", entry->reason);
	} else {
		text = why_not_fixed(all, cve);
		add_text(statement, "status", "affected");
		add_text(statement, "status_notes", text);
		add_text(statement, "action_statement", entry && entry->status == FIX_NEEDS_REBOOT ?
			 "Boot a kernel that has the fix." :
			 "Put a live patch with the whole fix in effect, or boot a kernel that has it.");
	}
}

static void add_statement(json_t *statement, const struct inventory *all, const char *cve,
			  const struct strings *purls)
{
	json_t *products;

	add_text(add_object(statement, "vulnerability"), "name", cve);
	products = add_array(statement, "products");
	for (size_t i = 0; i < purls->n; i++)
		add_text(add_object(products, NULL), "@id", purls->v[i]);
	add_status(statement, all, cve);
}

static json_t *begin_vex(const char *uuid)
{
	AUTO_FREE char *id = format("urn:uuid:%s", uuid), *author = NULL;
	json_t *top = document_begin();
	time_t now = time(NULL);
	struct utsname host;
	char stamp[32];

	uname(&host);
	author = format("klpctl on %s", host.nodename);
	strftime(stamp, sizeof(stamp), "%FT%TZ", gmtime(&now));
	add_text(top, "@context", CONTEXT);
	add_text(top, "tooling", "klpctl " KLPCTL_VERSION);
	add_text(top, "@id", id);
	add_text(top, "author", author);
	add_text(top, "timestamp", stamp);
	add_number(top, "version", 1);
	return top;
}

static int write_document(json_t *top, const char *path)
{
	AUTO_FREE char *text = check_memory(json_dumps(top, JSON_INDENT(2)));
	AUTO(blob_free) struct blob file = {};

	json_decref(top);
	blob_add(&file, text, strlen(text));
	blob_add(&file, "\n", 1);
	return file_replace(path, &file, 0644);
}

static int put_vex(const struct args *args)
{
	AUTO(inventory_free) struct inventory all = {};
	AUTO(strings_free) struct strings purls = {};
	AUTO(strings_free) struct strings cves = {};
	AUTO_FREE char *uuid = file_text(UUID_SOURCE);
	json_t *top, *statements;
	int status = uuid ? ST_OK : fail_errno(errno, "read", UUID_SOURCE);

	status = status ?: inventory_read(&all, args->root) ?: kernel_purls(args->root, &purls);
	if (status)
		return status;
	list_known_cves(&all, &cves);
	if (!cves.n)
		return fail(ST_NO_PATCH, "no patch names a CVE, and OpenVEX has no empty document");
	top = begin_vex(uuid);
	statements = add_array(top, "statements");
	for (size_t i = 0; i < cves.n; i++)
		add_statement(add_object(statements, NULL), &all, cves.v[i], &purls);
	if (args->output)
		return write_document(top, args->output);
	document_end(top);
	return ST_OK;
}

/* A scanner would go on believing the document of an earlier run. Another file is left alone. */
static void remove_stale(const char *path)
{
	AUTO_FREE char *real = realpath(path, NULL);
	AUTO(close_at) int fd = real ? open(real, O_RDONLY | O_NONBLOCK | O_CLOEXEC) : -1;
	char start[sizeof(OPENING)] = {};

	if (fd < 0 || pread(fd, start, sizeof(start) - 1, 0) < 0 || strcmp(start, OPENING))
		return;
	if (unlink(real))
		note("%s is out of date, and cannot be removed: %s", path, strerror(errno));
	else
		note("%s is removed, as it is out of date", path);
}

int cmd_vex(const struct args *args)
{
	int status = put_vex(args);

	if (status && args->output)
		remove_stale(args->output);
	return status;
}
