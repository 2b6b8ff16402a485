// SPDX-License-Identifier: GPL-2.0
/* The forms are those of __warn(), and of each architecture's die(), show_regs() and unwinder. */
#include <fnmatch.h>
#include <string.h>

#include "base/text.h"
#include "running/oops.h"

static const struct {
	const char *pattern, *kind;
} marks[] = {
	/* A WARN() names the CPU first on 6.12, and last on later kernels. Lockdep names none. */
	{ "WARNING: CPU: *", "warning" },
	{ "WARNING: *, CPU#*", "warning" },
	{ "Oops: *", "oops" },			/* x86-64 and ppc64le */
	{ "Internal error: *\\[#*", "oops" },	/* arm64 */
	{ "*: * ilc:* \\[#*", "oops" },		/* s390x */
	{ "---\\[ end trace *", NULL },
};

/* The lines that name a function on the stack, other than the plain frames of x86-64 and arm64. */
static const char * const frame_prefixes[] = {
	"RIP: 0010:",						/* x86-64 */
	"pc : ", "lr : ",					/* arm64 */
	"NIP [", "LR [", "[", "--- interrupt: ", "---- interrupt: ",	/* ppc64le */
	"Krnl PSW : ", " [<",					/* s390x */
};

/* A guessed frame starts with " ? " on x86-64 and with "(" on s390x, and says so on ppc64le. */
static bool is_frame(const char *line)
{
	if (strstr(line, " (unreliable)"))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(frame_prefixes); i++)
		if (after_prefix(line, frame_prefixes[i]))
			return true;
	return *line == ' ' && line[1 + strcspn(line + 1, " +")] == '+';
}

/* Return the function of "FUNCTION+0x1/0x2 [MODULE]" or "... [MODULE BUILD-ID]" in @line. */
static char *describe(const char *kind, const char *line, const char *module)
{
	for (const char *plus = line; (plus = strstr(plus, "+0x")); plus++) {
		const char *rest = after_prefix(plus + strcspn(plus, " "), " ["), *start = plus;

		rest = rest ? after_prefix(rest, module) : NULL;
		if (!rest || (*rest != ']' && *rest != ' '))
			continue;
		while (start > line && !strchr(" :(", start[-1]))
			start--;
		return format("%s in %.*s", kind, (int)(plus - start), start);
	}
	return NULL;
}

char *oops_read(struct oops_reader *reader, const char *line, const char *module)
{
	bool skip = reader->skip;

	/* s390x shows the last branch that was taken, which may have been a return. */
	reader->skip = after_prefix(line, "Last Breaking-Event-Address:");
	for (size_t i = 0; i < ARRAY_SIZE(marks); i++) {
		if (!fnmatch(marks[i].pattern, line, 0)) {
			reader->kind = marks[i].kind;
			return NULL;
		}
	}
	if (!reader->kind || skip || !is_frame(line))
		return NULL;
	return describe(reader->kind, line, module);
}
