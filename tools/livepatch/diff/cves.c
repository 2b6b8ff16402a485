// SPDX-License-Identifier: GPL-2.0
/*
 * A CVE that is wrongly recorded makes "klpctl fixed" hide an open hole, while one that is missed
 * costs a warning and a --cve. So in a message's body, only known phrases assign a CVE.
 */
#include <ctype.h>
#include <regex.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "diff/cves.h"

#define DIGITS		"0123456789"
/* A longer sentence assigns nothing. This bounds the time that matching takes. */
#define SENTENCE_MAX	16384

#define ID		"cve-[0-9]{4}-[0-9]{4,}"
#define LIST		"[[(]?" ID "(([ ,;&*-]|and )+" ID ")*[])]?"
#define THIS		"(this|it)( patch| commit| change| series| issue| bug| vulnerability)?( also)?"
#define FIXES		"(fix|fixes|addresses|resolves|closes)"
#define WAS		"(is|was|were|has been|have been)"
#define IN_PART		"partial|partly|in part\\b|part of|incomplete|\\bhalf\\b|\\?"

/* Each of these matches the start of a sentence, up to the last CVE that it assigns. */
static const char * const assignments[] = {
	"^(" THIS " )?" FIXES "(:|: [*-])? " LIST "($|[ ,;:])",
	"^" THIS " (is|is (a|the) fix for) " LIST "($| ?[,;:(])",
	"^" THIS " " WAS " (assigned|tracked as|known as) " LIST "($| ?[,;:(])",
	"^(cves?|cve-id): ?" LIST,
	"^bug-debian-security: [^ ]*" ID,
	"^((an? ([a-z-]+ )?|the )?fix,? for )?" LIST "$",
	"^" LIST " " WAS " assigned to this",
	"^[a-z ]+ has assigned " LIST " to this",
	NULL
};

static const char * const doubts_in_sentence[] = { IN_PART, "\\bonly\\b", "regression", NULL };

static const char * const doubts_in_subject[] = {
	IN_PART,
	"\\b(revert|regression|prepar|prerequisite|follow.?up|reproducer|(self)?tests?\\b)",
	"(introduced|caused|broken) by|(related|similar) to|(like|after|since|not) " ID,
	"(not|n't) (fix|address|for)",
	NULL
};

struct phrases {
	const char * const *sources;
	regex_t regex;
	bool compiled;
};

static void compile(struct phrases *phrases)
{
	AUTO(strings_free) struct strings list = {};
	AUTO_FREE char *any = NULL;

	while (phrases->sources[list.n])
		strings_add(&list, phrases->sources[list.n]);
	any = strings_join(&list, "|");
	/* The expressions are constant, so this fails only for lack of memory. */
	if (regcomp(&phrases->regex, any, REG_EXTENDED | REG_ICASE))
		check_memory(NULL);
	phrases->compiled = true;
}

/* Return the offset at which the match ends, or 0 if there is none. */
static size_t match(struct phrases *phrases, const char *text)
{
	regmatch_t found;

	if (!phrases->compiled)
		compile(phrases);
	return regexec(&phrases->regex, text, 1, &found, 0) ? 0 : found.rm_eo;
}

void find_cves(const char *text, struct strings *cves)
{
	for (const char *at = text; (at = strcasestr(at, "CVE-")); at++) {
		AUTO_FREE char *id = NULL;
		size_t serial;

		if ((at > text && isalnum((unsigned char)at[-1])) || strspn(at + 4, DIGITS) != 4 ||
		    at[8] != '-')
			continue;
		serial = strspn(at + 9, DIGITS);
		if (serial < 4 || serial > 19)
			continue;
		id = format("CVE-%.*s", (int)serial + 5, at + 4);
		if (!strings_have(cves, id))
			strings_add(cves, id);
	}
}

static bool may_assign(const char *text)
{
	return strcasestr(text, "CVE-") && strlen(text) <= SENTENCE_MAX;
}

void find_assigned_in_subject(const char *subject, struct strings *cves)
{
	static struct phrases doubt = { doubts_in_subject };

	if (may_assign(subject) && !match(&doubt, subject))
		find_cves(subject, cves);
}

/* Read the sentence that @words make up, and empty that list. */
static void end_sentence(struct strings *words, struct strings *cves)
{
	static struct phrases doubt = { doubts_in_sentence }, assignment = { assignments };
	AUTO_FREE char *sentence = strings_join(words, " ");

	strings_free(words);
	if (!may_assign(sentence) || match(&doubt, sentence))
		return;
	sentence[match(&assignment, sentence)] = '\0';
	find_cves(sentence, cves);
}

/* True for an empty line, a "Tag:", a line that git adds, or a capitalised word. */
static bool starts_sentence(const char *line)
{
	size_t n = 0;

	while (isalpha((unsigned char)line[n]) || line[n] == '-')
		n++;
	return !*line || line[n] == ':' || after_prefix(line, "--") ||
	       after_prefix(line, "(cherry") || after_prefix(line, "(backport") ||
	       after_prefix(line, "diff -") ||
	       (isupper((unsigned char)line[0]) && islower((unsigned char)line[1]));
}

void find_assigned_in_body(const struct strings *lines, struct strings *cves)
{
	AUTO(strings_free) struct strings words = {};
	bool after_colon = false;

	for (size_t i = 0; i < lines->n; i++) {
		AUTO_FREE char *line = format("%s", lines->v[i] + strspn(lines->v[i], " \t#"));

		/* What follows "Still open:" belongs to those words, even as a list below them. */
		if (!after_colon && starts_sentence(line))
			end_sentence(&words, cves);
		for (char *rest = line, *word; (word = strsep(&rest, " \t"));) {
			char *last = word + strlen(word) - 1;
			bool ends;

			if (!*word)
				continue;
			after_colon = *last == ':';
			ends = *last == '.' && strcmp(word, "e.g.") && strcmp(word, "cf.");
			if (ends)
				*last = '\0';
			strings_add(&words, word);
			if (ends)
				end_sentence(&words, cves);
		}
	}
	end_sentence(&words, cves);
}
