// SPDX-License-Identifier: GPL-2.0
/* Group the mails into series, and decide which CVEs each fix has. */
#include <string.h>

#include "base/map.h"
#include "base/memory.h"
#include "base/text.h"
#include "diff/relate.h"

#define LISTED_PARTS_MAX 3

/* The mails of one numbered series. */
struct group {
	struct diff **members;	/* in the order in which they were read */
	size_t n;
	struct diff **by_part;	/* index 0 is the cover letter */
	unsigned int parts, found;
};

static bool share_a_thread(const struct envelope *a, const struct envelope *b)
{
	for (size_t i = 0; i < a->references.n; i++)
		if (strings_have(&b->references, a->references.v[i]))
			return true;
	return (a->id && strings_have(&b->references, a->id)) ||
	       (b->id && strings_have(&a->references, b->id));
}

static void add_member(struct group *group, struct diff *diff)
{
	*APPEND(group->members, group->n) = diff;
	group->by_part[diff->envelope.part] = diff;
	group->found += !!diff->envelope.part;
	diff->envelope.grouped = true;
}

/*
 * Collect the mails from @first on that have its version and number of parts. Where the headers do
 * not tell two such series apart, a repeated number or a cover letter starts the next one.
 */
static void collect(struct group *group, struct diff *first, const struct diff *end)
{
	add_member(group, first);
	for (struct diff *diff = first + 1; diff < end; diff++) {
		const struct envelope *last = &group->members[group->n - 1]->envelope;
		const struct envelope *mail = &diff->envelope;
		bool linked;

		if (mail->grouped || mail->parts != last->parts || mail->version != last->version)
			continue;
		linked = share_a_thread(last, mail);
		if (!linked && last->references.n && mail->references.n)
			continue;
		if (group->by_part[mail->part] || (!mail->part && !linked))
			return;
		add_member(group, diff);
	}
}

static char *list_missing(const struct group *group)
{
	unsigned int missing = group->parts - group->found;
	AUTO(strings_free) struct strings list = {};

	for (unsigned int part = 1; part <= group->parts && list.n < LISTED_PARTS_MAX; part++)
		if (!group->by_part[part])
			*APPEND(list.v, list.n) = format("%u/%u", part, group->parts);
	if (missing > LISTED_PARTS_MAX)
		*APPEND(list.v, list.n) = format("and %u more", missing - LISTED_PARTS_MAX);
	return strings_join(&list, ", ");
}

static void report_missing(struct diffs *diffs, const struct group *group)
{
	AUTO_FREE char *missing = list_missing(group);
	bool has_cves = false;

	for (size_t i = 0; i < group->n; i++) {
		group->members[i]->fix.missing = format("%s", missing);
		has_cves |= group->members[i]->fix.cves.n;
	}
	diffs_warn(diffs, group->members[0], "its series lacks %s%s", missing,
		   has_cves ? ", so its CVEs are recorded only if --cve names them" : "");
}

/* A mailbox is in the order of arrival. Separate files stay in the order that the user gave. */
static void sort_parts(const struct group *group)
{
	AUTO_FREE struct diff *sorted = xzalloc(group->n * sizeof(*sorted));
	size_t n = 0;

	if (group->members[0]->envelope.input != group->members[group->n - 1]->envelope.input)
		return;
	for (unsigned int part = 0; part <= group->parts; part++)
		if (group->by_part[part])
			sorted[n++] = *group->by_part[part];
	while (n--)
		*group->members[n] = sorted[n];
}

static void share_cover_cves(const struct group *group)
{
	const struct diff *cover = group->by_part[0];

	for (size_t i = 0; cover && i < group->n; i++)
		for (size_t j = 0; j < cover->fix.cves.n; j++)
			if (!strings_have(&group->members[i]->fix.cves, cover->fix.cves.v[j]))
				strings_add(&group->members[i]->fix.cves, cover->fix.cves.v[j]);
}

static void relate_series(struct diffs *diffs, struct diff *first)
{
	struct group group = { .parts = first->envelope.parts };

	group.by_part = xzalloc((group.parts + 1) * sizeof(*group.by_part));
	collect(&group, first, diffs->v + diffs->n);
	share_cover_cves(&group);
	if (group.found < group.parts)
		report_missing(diffs, &group);
	else
		sort_parts(&group);
	free(group.by_part);
	free(group.members);
}

static void remove_string(struct strings *list, const char *text)
{
	for (size_t i = 0; i < list->n; i++) {
		if (strcmp(list->v[i], text))
			continue;
		free(list->v[i]);
		memmove(list->v + i, list->v + i + 1, (--list->n - i) * sizeof(*list->v));
		return;
	}
}

/* @revert undoes @undone, so no fix up to there counts for the CVEs of @undone. */
static void withdraw_cves(struct diffs *diffs, struct diff *revert, const struct diff *undone)
{
	while (undone->fix.cves.n) {
		AUTO_FREE char *cve = format("%s", undone->fix.cves.v[0]);

		diffs_warn(diffs, revert, "it reverts a fix for %s", cve);
		for (struct diff *diff = diffs->v; diff <= revert; diff++)
			remove_string(&diff->fix.cves, cve);
	}
}

static const struct diff *find_reverted(const struct map *by_subject, const char *subject)
{
	const char *quoted = after_prefix(subject, "Revert \"");
	const char *end = quoted ? strrchr(quoted, '"') : NULL;
	AUTO_FREE char *original = end ? format("%.*s", (int)(end - quoted), quoted) : NULL;

	return original ? map_get(by_subject, original) : NULL;
}

static void relate_by_subject(struct diffs *diffs)
{
	AUTO(map_free) struct map by_subject = {};

	for (struct diff *diff = diffs->v; diff < diffs->v + diffs->n; diff++) {
		const struct diff *other;

		if (diff->reversed)
			withdraw_cves(diffs, diff, diff);
		if (diff->envelope.reply && diffs->n > 1)
			diffs_warn(diffs, diff, "it is a reply, and its diff is applied");
		if (!diff->fix.subject || !diff->nedits || diff->envelope.reply)
			continue;
		other = find_reverted(&by_subject, diff->fix.subject);
		if (other)
			withdraw_cves(diffs, diff, other);
		other = map_get(&by_subject, diff->fix.subject);
		if (other && other->envelope.version != diff->envelope.version)
			diffs_warn(diffs, diff, "it is another version of %s, and both are applied",
				   other->fix.origin);
		*map_slot(&by_subject, diff->fix.subject) = diff;
	}
}

/* A backport has another ID than the commit that the @tag names, but the same subject. */
static bool names_commit(const char *tag, const struct fix *fix)
{
	size_t digits = strspn(tag, "0123456789abcdef");
	AUTO_FREE char *quoted = fix->subject ? format("(\"%s\")", fix->subject) : NULL;

	return (digits >= 8 && fix->commit && !strncmp(fix->commit, tag, digits)) ||
	       (quoted && strstr(tag, quoted));
}

/* A commit that mends an earlier fix is a part of that fix. */
static void inherit_cves(const struct diffs *diffs, struct diff *diff)
{
	for (size_t i = 0; i < diff->mends.n; i++) {
		for (const struct diff *earlier = diffs->v; earlier < diff; earlier++) {
			const struct strings *cves = &earlier->fix.cves;

			for (size_t j = 0; j < cves->n; j++)
				if (!strings_have(&diff->fix.cves, cves->v[j]) &&
				    names_commit(diff->mends.v[i], &earlier->fix))
					strings_add(&diff->fix.cves, cves->v[j]);
		}
	}
}

/* Warn once of each CVE that some message mentions, and that none assigns. */
static void report_mentions(struct diffs *diffs)
{
	struct diff *end = diffs->v + diffs->n;
	AUTO(map_free) struct map known = {};

	for (struct diff *diff = diffs->v; diff < end; diff++)
		for (size_t i = 0; i < diff->fix.cves.n; i++)
			*map_slot(&known, diff->fix.cves.v[i]) = diff;
	for (struct diff *diff = diffs->v; diff < end; diff++) {
		for (size_t i = 0; i < diff->mentioned.n; i++) {
			void **slot = map_slot(&known, diff->mentioned.v[i]);

			if (!*slot)
				diffs_warn(diffs, diff,
					   "it mentions %s, but does not say that it fixes it; only --cve or a line 'CVE: %s' records that",
					   diff->mentioned.v[i], diff->mentioned.v[i]);
			*slot = diff;
		}
	}
}

void relate_diffs(struct diffs *diffs)
{
	report_mentions(diffs);
	for (size_t i = 0; i < diffs->n; i++)
		if (diffs->v[i].envelope.parts && !diffs->v[i].envelope.grouped)
			relate_series(diffs, &diffs->v[i]);
	for (size_t i = 0; i < diffs->n; i++)
		inherit_cves(diffs, &diffs->v[i]);
	relate_by_subject(diffs);
}
