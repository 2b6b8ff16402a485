// SPDX-License-Identifier: GPL-2.0
/* A rejected record still says PUBLISHED in the team's list. Only its directory tells. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "base/unknown.h"
#include "catchup/records.h"
#include "tree/results.h"

#define RECORDS_MAX	500000
#define PUBLISHED	"cve/published"
#define REJECTED	"cve/rejected"

static int fetch_list(struct repo *repo, const char *url)
{
	note("fetching the CVE records from %s", url);
	return repo_open_copy(repo, url) ?: repo_fetch(repo, "+HEAD:refs/records", true) ?:
	       git_run(repo, NULL, "sparse-checkout", "set", "--no-cone",
		       "/" PUBLISHED "/**/*.json", "/" REJECTED "/**/*.json", NULL) ?:
	       git_run(repo, NULL, "-c", "core.symlinks=false", "checkout", "-q", "-f", "--detach",
		       "refs/records", NULL) ?:
	       git_run(repo, NULL, "clean", "-q", "-f", "-d", NULL);
}

static int open_list(struct repo *repo, const char *name)
{
	AUTO_FREE char *published = NULL;
	int status;

	if (!is_local(name))
		return fetch_list(repo, name);
	status = repo_open_directory(repo, name);
	if (status)
		return status;
	published = format("%s/" PUBLISHED, repo->dir);
	/* A bare repository has no files to read. */
	if (access(published, F_OK) && repo_time_of(repo, "HEAD") != UNKNOWN)
		return fetch_list(repo, repo->dir);
	return ST_OK;
}

/* Add the paths of the records in @dir, and in its directories. */
static int list_records(const char *dir, unsigned int depth, struct strings *paths)
{
	AUTO(strings_free) struct strings names = {};
	int err = file_list(dir, &names), status = ST_OK;

	if (err)
		return err == ENOTDIR || (err == ENOENT && !depth) ? ST_OK :
		       fail(ST_BAD_FILE, "%s: %s", dir, strerror(err));
	for (size_t i = 0; !status && i < names.n; i++) {
		AUTO_FREE char *path = format("%s/%s", dir, names.v[i]);

		if (ends_with(path, ".json"))
			strings_add(paths, path);
		else if (!depth)
			status = list_records(path, depth + 1, paths);
	}
	if (!status && paths->n > RECORDS_MAX)
		return fail(ST_BAD_FILE, "%s: more records than the limit of %d", dir, RECORDS_MAX);
	return status;
}

static char *id_of_file(const char *path)
{
	return format("%.*s", (int)(strlen(basename(path)) - strlen(".json")), basename(path));
}

/* Returns NULL, or why the record at @path cannot be read. */
static char *load_record(struct run *run, const char *path, struct record *record)
{
	AUTO(blob_free) struct blob text = {};
	struct stat st;

	*record = (struct record){ .score = NO_SCORE };
	if (stat(path, &st) || access(path, R_OK))
		return format("%s", strerror(errno));
	if ((size_t)st.st_size > RECORD_SIZE_MAX)
		return format("it is larger than the limit of %zu MiB", RECORD_SIZE_MAX >> 20);
	if (!read_quietly(path, &text))
		return format("it is not a regular file that can be read");
	if (st.st_mtime > run->records_time)
		run->records_time = st.st_mtime;
	return record_parse(record, &text, &run->base);
}

/*
 * A commit that brings a CVE is mended by that CVE's fix, even if no tag says so. Returns true if
 * the branch has a fix, and not the cause.
 */
static bool link_pairs(const struct branch *branch, const struct record *record)
{
	bool older = false;

	for (const struct commit_pair *p = record->pairs; p < record->pairs + record->npairs; p++) {
		struct commit *cause = p->cause ? find_commit(branch, p->cause, false) : NULL;
		struct commit *fix = p->fix ? find_commit(branch, p->fix, false) : NULL;

		link_mending(cause, fix);
		older |= fix && !cause;
	}
	return older;
}

/* Return the commit @id, which may be NULL, or else its copy in the branch. */
static struct commit *find_or_copy(const struct branch *branch, const char *id)
{
	return id ? find_commit(branch, id, false) ?: find_commit(branch, id, true) : NULL;
}

/* If the branch has the cause of @record and no fix, note that on the cause. */
static void mark_causes(const struct branch *branch, const struct record *record)
{
	const struct commit_pair *end = record->pairs + record->npairs;

	for (const struct commit_pair *p = record->pairs; p < end; p++)
		if (find_or_copy(branch, p->fix))
			return;
	for (const struct commit_pair *p = record->pairs; p < end; p++) {
		struct commit *cause = find_or_copy(branch, p->cause);

		if (cause && !strings_have(&cause->brings, record->id))
			strings_add(&cause->brings, record->id);
	}
}

static void add_unreadable(struct run *run, const char *path, const char *id, const char *error)
{
	struct cve *cve;

	run->nunreadable++;
	warn(run, "%s cannot be read: %s", path, error);
	if (!id)
		return;
	cve = APPEND(run->cves, run->ncves);
	cve->record = (struct record){ .id = format("%s", id), .score = NO_SCORE };
	settle(cve, FIX_NEEDS_REVIEW, format("its record cannot be read: %s", error));
}

static void read_published(struct run *run, const char *path)
{
	AUTO(record_free) struct record record = {};
	AUTO_FREE char *error = load_record(run, path, &record), *id = id_of_file(path);
	bool has_fix;

	if (!error && is_cve_id(id) && strcmp(id, record.id))
		error = format("it is about %s", record.id);
	if (error) {
		add_unreadable(run, path, is_cve_id(id) ? id : record.id, error);
		return;
	}
	if (record.rejected) {
		strings_add(&run->rejected, record.id);
		return;
	}
	has_fix = link_pairs(&run->branch, &record);
	/* With only commits to go by, the release may be affected unless the cause is later. */
	for (size_t i = 0; !record.has_versions && i < record.npairs; i++)
		record.affected |= has_fix || !record.pairs[i].cause ||
				   !find_commit(&run->branch, record.pairs[i].cause, false);
	if (!record.affected) {
		mark_causes(&run->branch, &record);
		run->nunaffected++;
		return;
	}
	APPEND(run->cves, run->ncves)->record = record;
	record = (struct record){};
}

static int compare_cves(const void *a, const void *b)
{
	return strverscmp(((const struct cve *)a)->record.id, ((const struct cve *)b)->record.id);
}

static void sort_cves(struct run *run)
{
	size_t n = 0;

	if (run->ncves)
		qsort(run->cves, run->ncves, sizeof(*run->cves), compare_cves);
	for_each_cve(cve, run) {
		if (n && !compare_cves(cve, &run->cves[n - 1]))
			settle(&run->cves[n - 1], FIX_NEEDS_REVIEW,
			       format("the list has more than one record of it"));
		else
			run->cves[n++] = *cve;
	}
	run->ncves = n;
}

int read_records(struct run *run)
{
	AUTO(strings_free) struct strings published = {}, rejected = {};
	AUTO_FREE char *published_dir = NULL, *rejected_dir = NULL;
	const char *name = run->request.catch_up.cves ?: CVES_URL;
	struct repo repo;
	int status = open_list(&repo, name);
	long committed;

	if (status)
		return status;
	published_dir = format("%s/" PUBLISHED, repo.dir);
	rejected_dir = format("%s/" REJECTED, repo.dir);
	status = list_records(published_dir, 0, &published) ?:
		 list_records(rejected_dir, 0, &rejected);
	if (status || !published.n)
		return status ?: fail(ST_BAD_FILE, "%s has no CVE records in " PUBLISHED, name);

	run->records_time = UNKNOWN;
	run->nrecords = published.n + rejected.n;
	for (size_t i = 0; i < published.n; i++)
		read_published(run, published.v[i]);
	for (size_t i = 0; i < rejected.n; i++)
		*APPEND(run->rejected.v, run->rejected.n) = id_of_file(rejected.v[i]);
	sort_cves(run);
	committed = repo_time_of(&repo, "HEAD");
	if (committed != UNKNOWN)
		run->records_time = committed;
	return ST_OK;
}
