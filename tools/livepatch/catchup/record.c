// SPDX-License-Identifier: GPL-2.0
/*
 * A version's status in one product follows the algorithm in the format's schema. The kernel's
 * records list the one product twice. The first has the commits, and the stable releases to which
 * the bug was backported. The second has the other versions. A release is affected if either says
 * so. What this cannot interpret is an error, and never "unaffected".
 */
#include <fnmatch.h>
#include <jansson.h>
#include <limits.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "catchup/record.h"

#define ID_LENGTH_MAX	28
#define ENTRIES_MAX	1000

/* One entry of "versions", or the part of one from a "change" on. */
struct range {
	struct linux_version from, to;
	bool inclusive, affected;
};

struct product {
	struct range *ranges;	/* the first that has a version decides */
	size_t n;
	bool affected;		/* if none has it */
};

struct products {
	struct product *v;
	size_t n, nranges;
};

static const char *text_of(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}

bool is_cve_id(const char *text)
{
	return strlen(text) <= ID_LENGTH_MAX &&
	       !fnmatch("CVE-[0-9][0-9][0-9][0-9]-[0-9][0-9][0-9]+([0-9])", text, FNM_EXTMATCH);
}

/* A status that is unknown counts as affected. */
static bool parse_status(const char *text, bool *affected)
{
	*affected = !text || strcmp(text, "unaffected");
	return text && (!*affected || !strcmp(text, "affected") || !strcmp(text, "unknown"));
}

static char *commit_id(const char *text)
{
	size_t n = text ? strspn(text, "0123456789abcdef") : 0;

	return n >= 8 && n <= 64 && !text[n] ? format("%s", text) : NULL;
}

static int latest_first(const void *a, const void *b)
{
	return version_compare(&((const struct range *)b)->from, &((const struct range *)a)->from);
}

static bool add_changes(struct product *product, const struct range *whole, const json_t *changes)
{
	size_t first = product->n;

	for (size_t i = 0; i < json_array_size(changes); i++) {
		const json_t *change = json_array_get(changes, i);
		struct range *range = APPEND(product->ranges, product->n);

		*range = *whole;
		if (!version_parse(text_of(change, "at") ?: "", &range->from) ||
		    !parse_status(text_of(change, "status"), &range->affected) ||
		    version_compare(&range->from, &whole->from) < 0)
			return false;
	}
	if (product->n > first)
		qsort(product->ranges + first, product->n - first, sizeof(*whole), latest_first);
	return !changes || json_is_array(changes);
}

static bool read_entry(struct record *record, struct product *product, const json_t *entry)
{
	const char *version = text_of(entry, "version"), *less = text_of(entry, "lessThan");
	const char *most = text_of(entry, "lessThanOrEqual");
	struct range range = { .inclusive = !less };

	if (!version || !parse_status(text_of(entry, "status"), &range.affected) ||
	    (!less && json_object_get(entry, "lessThan")) ||
	    (!most && json_object_get(entry, "lessThanOrEqual")))
		return false;
	if (!strcmp(text_of(entry, "versionType") ?: "", "git")) {
		if (range.affected)
			*APPEND(record->pairs, record->npairs) =
				(struct commit_pair){ commit_id(version), commit_id(less) };
		return true;
	}
	if (!version_parse(version, &range.from) ||
	    !version_parse(less ?: most ?: version, &range.to) ||
	    !add_changes(product, &range, json_object_get(entry, "changes")))
		return false;
	*APPEND(product->ranges, product->n) = range;
	return true;
}

static char *read_product(struct record *record, struct products *products, const json_t *object)
{
	const json_t *versions = json_object_get(object, "versions");
	const json_t *files = json_object_get(object, "programFiles");
	struct product *product = APPEND(products->v, products->n);
	bool has_default = parse_status(text_of(object, "defaultStatus"), &product->affected);

	if (versions ? !json_is_array(versions) : !has_default)
		return format("one of its products has no list of versions");
	for (size_t i = 0; i < json_array_size(versions); i++) {
		AUTO_FREE char *entry = NULL;

		if (read_entry(record, product, json_array_get(versions, i)))
			continue;
		entry = json_dumps(json_array_get(versions, i), JSON_COMPACT | JSON_ENCODE_ANY);
		return format("this is no version of Linux with a status: %.100s", entry ?: "");
	}
	/* A product that lists only commits says nothing of a version. */
	if (!product->n && json_array_size(versions))
		product->affected = false;
	products->nranges += product->n;
	if (products->nranges > ENTRIES_MAX || products->n > ENTRIES_MAX)
		return format("it lists more than the limit of %d versions", ENTRIES_MAX);
	for (size_t i = 0; i < json_array_size(files); i++)
		strings_add(&record->files, json_string_value(json_array_get(files, i)) ?: "");
	return NULL;
}

static bool has_version(const struct range *range, const struct linux_version *version)
{
	return version_compare(&range->from, version) <= 0 &&
	       version_compare(version, &range->to) < range->inclusive;
}

/* True if @range is like "unaffected from 6.12.54 to 6.12.*", for the branch of @version. */
static bool starts_at_fix(const struct range *range, const struct linux_version *version)
{
	return !range->affected && same_branch(&range->from, version) &&
	       same_branch(&range->to, version) && range->to.part[2] == ULONG_MAX;
}

/* A CVE with two fixes in one branch has such a range for each. It is open between them. */
static bool is_between_fixes(const struct products *products, const struct linux_version *version)
{
	bool earlier = false, later = false;

	for (const struct product *p = products->v; p < products->v + products->n; p++) {
		for (const struct range *range = p->ranges; range < p->ranges + p->n; range++) {
			if (!starts_at_fix(range, version))
				continue;
			earlier |= version_compare(&range->from, version) <= 0;
			later |= version_compare(&range->from, version) > 0;
		}
	}
	return earlier && later;
}

static bool is_affected(const struct products *products, const struct linux_version *version)
{
	bool affected = false;

	for (const struct product *p = products->v; p < products->v + products->n; p++) {
		size_t i = 0;

		while (i < p->n && !has_version(&p->ranges[i], version))
			i++;
		/* The branch's own range is more exact than "affected below 6.17". */
		if (i < p->n && starts_at_fix(&p->ranges[i], version))
			return false;
		affected |= i < p->n ? p->ranges[i].affected : p->affected;
	}
	return affected;
}

/* Note @version if it is the latest release of the branch that is said to bring a fix. */
static void consider_fix(struct record *record, const struct products *products,
			 const struct linux_version *base, const struct linux_version *version)
{
	if (same_branch(version, base) && version_compare(version, &record->fixed_in) > 0 &&
	    version->part[2] != ULONG_MAX && !is_affected(products, version)) {
		record->is_fixed_in_branch = true;
		record->fixed_in = *version;
	}
}

static void apply_to_release(struct record *record, const struct products *products,
			     const struct linux_version *base)
{
	record->affected = is_affected(products, base) || is_between_fixes(products, base);
	record->has_versions = products->nranges || record->affected;
	record->fixed_in = *base;
	for (const struct product *p = products->v; p < products->v + products->n; p++) {
		for (const struct range *range = p->ranges; range < p->ranges + p->n; range++) {
			struct linux_version next = range->affected ? range->to : range->from;

			if (range->affected && range->inclusive && next.part[2] != ULONG_MAX)
				next.part[2]++;
			consider_fix(record, products, base, &next);
		}
	}
}

static void read_scores(struct record *record, const json_t *container)
{
	const json_t *metrics = json_object_get(container, "metrics");

	for (size_t i = 0; i < json_array_size(metrics); i++) {
		const char *key;
		json_t *value;

		json_object_foreach(json_array_get(metrics, i), key, value) {
			const json_t *score = json_object_get(value, "baseScore");

			if (after_prefix(key, "cvssV") && json_is_number(score) &&
			    json_number_value(score) >= 0 && json_number_value(score) <= 10 &&
			    json_number_value(score) > record->score)
				record->score = json_number_value(score);
		}
	}
}

static void products_free(struct products *products)
{
	for (size_t i = 0; i < products->n; i++)
		free(products->v[i].ranges);
	free(products->v);
}

static char *read_record(struct record *record, const json_t *top, const struct linux_version *base)
{
	const json_t *meta = json_object_get(top, "cveMetadata");
	const json_t *containers = json_object_get(top, "containers");
	const json_t *cna = json_object_get(containers, "cna");
	const json_t *others = json_object_get(containers, "adp");
	const json_t *affected = json_object_get(cna, "affected");
	/* The team's older records spell it the second way. */
	const char *id = text_of(meta, "cveId") ?: text_of(meta, "cveID");
	AUTO(products_free) struct products products = {};
	char *error = NULL;

	if (!id || !is_cve_id(id))
		return format("it has no valid cveId");
	record->id = format("%s", id);
	record->title = text_of(cna, "title") ? format("%.200s", text_of(cna, "title")) : NULL;
	record->rejected = !strcmp(text_of(meta, "state") ?: "", "REJECTED");
	if (record->rejected)
		return NULL;
	read_scores(record, cna);
	for (size_t i = 0; i < json_array_size(others); i++)
		read_scores(record, json_array_get(others, i));
	if (!json_array_size(affected))
		return format("it does not say what is affected");
	for (size_t i = 0; !error && i < json_array_size(affected); i++)
		error = read_product(record, &products, json_array_get(affected, i));
	if (!error)
		apply_to_release(record, &products, base);
	return error;
}

char *record_parse(struct record *record, const struct blob *text,
		   const struct linux_version *base)
{
	size_t mark = text->size >= 3 && !memcmp(text->data, "\xef\xbb\xbf", 3) ? 3 : 0;
	json_auto_t *top = NULL;
	json_error_t error;

	*record = (struct record){ .score = NO_SCORE };
	/* Jansson limits the depth. With a key twice, two readers could see two records. */
	top = json_loadb((text->data ?: "") + mark, text->size - mark, JSON_REJECT_DUPLICATES,
			 &error);
	if (!top)
		return format("it is not valid JSON: line %d: %s", error.line, error.text);
	return read_record(record, top, base);
}

void record_free(struct record *record)
{
	free(record->id);
	free(record->title);
	for (size_t i = 0; i < record->npairs; i++) {
		free(record->pairs[i].cause);
		free(record->pairs[i].fix);
	}
	free(record->pairs);
	strings_free(&record->files);
	*record = (struct record){ .score = NO_SCORE };
}
