// SPDX-License-Identifier: GPL-2.0
/* Parse and check the command line. */
#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/request.h"
#include "diff/limits.h"

#define NAME_PREFIX	"klp_"
#define STEM_MAX	40
#define VERSION_MAX	64
#define CACHE_MIB	1024

/* The commands that take an option. */
#define BUILD		0x1
#define CATCH_UP	0x2
#define BOTH		(BUILD | CATCH_UP)

static const struct {
	int key, commands;
	const char *name, *operand, *help;
} options[] = {
	{ 'k', BOTH, "kdir", "DIR", "the tree in which the kernel was built" },
	{ 'r', BOTH, "release", "RELEASE", "the kernel release, if not the running one" },
	{ 'R', BOTH, "root", "DIR", "its packages are unpacked under DIR, not installed" },
	{ 'U', BOTH, "source", "PATH", "its source: a tree, a tarball, a package or a tag" },
	{ 'I', BOTH, "git", "URL|DIR", "the stable tree, if not kernel.org's" },
	{ 'E', CATCH_UP, "cves", "URL|DIR", "the CVE records, if not kernel.org's" },
	{ 'T', CATCH_UP, "to", "TAG", "the last release to take fixes from" },
	{ 'M', CATCH_UP, "min-score", "N", "leave out the CVEs with a lower CVSS score" },
	{ 'D', CATCH_UP, "reviews", "DIR", "people's decisions, if not in " REVIEWS_DIR },
	{ 'N', BUILD, "name", "NAME", "the module's name" },
	{ 'o', BOTH, "output", "FILE", "write to FILE, not to NAME.ko" },
	{ 'S', BUILD, "no-replace", NULL,
	  "stack on the patches in force; do not take their place" },
	{ 'C', BUILD, "cve", "ID", "a CVE that the patch fixes; may be repeated" },
	{ 'V', BUILD, "patch-version", "VERSION", "the patch's version" },
	{ 'K', BOTH, "sign", "KEY CERT", "sign the module" },
	{ 'A', BUILD, "accept", "KIND:NAME", "build in spite of this finding; may be repeated" },
	{ 'G', BUILD, "keep-going", NULL, "leave out the fixes that a patch cannot carry" },
	{ 'F', BUILD, "fuzz", "N", "let N lines of context differ at each end of a hunk" },
	{ 'W', BUILD, "whole", "FILE.c", "replace all of this file's functions; may be repeated" },
	{ 'Y', CATCH_UP, "apply", NULL, "rehearse, load on probation, and install for boot" },
	{ 'B', CATCH_UP, "probation", "TIME", "how long the patch must run well (default: 1m)" },
	{ 'H', CATCH_UP, "check", "COMMAND", "a shell command that must succeed during that time" },
	{ 'Z', BOTH, "cache-size", "MIB",
	  "keep at most this much for later builds; 0 for no cache" },
	{ 'j', BOTH, "json", NULL, "print JSON" },
	{ 'h', BOTH, "help", NULL, "print this help" },
};

static const char *command_of(const struct request *request)
{
	return request->catch_up.is_command ? "catch-up" : "build";
}

static bool takes_option(const struct request *request, size_t i)
{
	return options[i].commands & (request->catch_up.is_command ? CATCH_UP : BUILD);
}

void request_print_help(const struct request *request)
{
	if (request->catch_up.is_command) {
		puts("usage: klpctl catch-up [OPTION]...\n");
		puts("Make one patch of the CVE fixes that a kernel lacks.\n");
	} else {
		puts("usage: klpctl build [OPTION]... DIFF...\n");
		puts("Make a patch from source diffs.\n");
	}
	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		AUTO_FREE char *spelling = format("--%s %s", options[i].name,
						  options[i].operand ?: "");

		if (!takes_option(request, i))
			continue;
		printf(islower(options[i].key) ? "  -%c, " : "      ", options[i].key);
		printf("%-24s %s\n", spelling, options[i].help);
	}
	puts(request->catch_up.is_command ? "\nSee klpctl-catch-up(1)." :
	     "\nA DIFF of - is standard input. See klpctl-build(1).");
}

static PRINTF(2, 3) int misuse(const struct request *request, const char *fmt, ...)
{
	AUTO_FREE char *text = NULL;
	va_list args;

	va_start(args, fmt);
	text = vformat(fmt, args);
	va_end(args);
	return fail(ST_USAGE, "%s: %s; see 'klpctl %s --help'", command_of(request), text,
		    command_of(request));
}

static int add_cve(struct request *request, const char *text)
{
	AUTO_FREE char *id = format("%s", text);

	for (char *c = id; *c; c++)
		*c = toupper(*c);
	if (fnmatch("CVE-[0-9][0-9][0-9][0-9]-[0-9][0-9][0-9]+([0-9])", id, FNM_EXTMATCH) ||
	    strlen(id) > 28)
		return fail(ST_USAGE, "build: '%s' is not like CVE-2024-12345", text);
	if (!strings_have(&request->cves, id))
		strings_add(&request->cves, id);
	return ST_OK;
}

static int set_min_score(struct request *request, const char *text)
{
	if (fnmatch("[0-9]?([0-9])?(.+([0-9]))", text, FNM_EXTMATCH) || strtod(text, NULL) > 10)
		return misuse(request, "--min-score takes a number from 0 to 10, not '%s'", text);
	request->catch_up.min_score = strtod(text, NULL);
	return ST_OK;
}

/* Return the member for an option whose value is kept as it is; or NULL. */
static const char **text_member(struct request *request, int key)
{
	const char **members[] = {
		['k'] = &request->kdir,			['r'] = &request->release,
		['R'] = &request->root,			['U'] = &request->source,
		['I'] = &request->git,			['N'] = &request->name,
		['o'] = &request->output,		['V'] = &request->version,
		['E'] = &request->catch_up.cves,	['T'] = &request->catch_up.to,
		['D'] = &request->catch_up.reviews,	['B'] = &request->catch_up.probation,
		['H'] = &request->catch_up.check,
	};

	return (size_t)key < ARRAY_SIZE(members) ? members[key] : NULL;
}

static int take_option(struct request *request, int key, int argc, char **argv)
{
	const char **text = text_member(request, key);

	if (optarg && !*optarg)
		return misuse(request, "an option's value is empty");
	if (text) {
		*text = optarg;
		return ST_OK;
	}
	switch (key) {
	case 'C':
		return add_cve(request, optarg);
	case 'K':
		if (optind == argc)
			return misuse(request, "--sign takes a key and a certificate");
		request->key = optarg;
		request->cert = argv[optind++];
		return ST_OK;
	case 'A':
		if (!strchr(optarg, ':'))
			return fail(ST_USAGE,
				    "build: --accept takes a finding's KIND:NAME, not '%s'",
				    optarg);
		strings_add(&request->accepted, optarg);
		return ST_OK;
	case 'F':
		if (*optarg < '0' || *optarg > '0' + FUZZ_MAX || optarg[1])
			return fail(ST_USAGE, "build: --fuzz takes a number from 0 to %d, not '%s'",
				    FUZZ_MAX, optarg);
		request->fuzz = *optarg - '0';
		return ST_OK;
	case 'M':
		return set_min_score(request, optarg);
	case 'W':
		*APPEND(request->whole.v, request->whole.n) = path_normal(optarg);
		return ST_OK;
	case 'Z':
		if (fnmatch("+([0-9])", optarg, FNM_EXTMATCH) || strlen(optarg) > 9)
			return misuse(request, "--cache-size takes a number of MiB, not '%s'",
				      optarg);
		request->cache_size = strtoul(optarg, NULL, 10) << 20;
		return ST_OK;
	case ':':
		return misuse(request, "%s needs a value", argv[optind - 1]);
	case '?':
		return misuse(request, "unknown option '%s'", argv[optind - 1]);
	}
	request->stack |= key == 'S';
	request->keep_going |= key == 'G';
	request->catch_up.apply |= key == 'Y';
	request->json |= key == 'j';
	request->help |= key == 'h';
	return ST_OK;
}

/*
 * Name the patch after the last diff, as a cumulative patch must not reuse its predecessor's name.
 */
static char *default_name(const struct request *request)
{
	AUTO_FREE char *path = path_normal(request->ndiffs ? request->diffs[request->ndiffs - 1] :
							     request->whole.v[0]);
	const char *file = strchr("-.", *basename(path)) ? "fix" : basename(path);
	int len = (strrchr(file, '.') ?: strchr(file, 0)) - file;
	char *name = format(NAME_PREFIX "%.*s", len < STEM_MAX ? len : STEM_MAX, file);

	for (char *c = name; *c; c++)
		if (!isascii(*c) || !isalnum(*c))
			*c = '_';
	return name;
}

static int choose_name(struct request *request)
{
	const char *given = request->name;

	if (request->output && fnmatch("*.ko", request->output, 0))
		return misuse(request, "the name of %s does not end in .ko", request->output);
	if (given && strpbrk(given, "/."))
		return fail(ST_USAGE, "build: module name '%s' must not contain a dot or a slash",
			    given);
	request->name = given || request->output ? module_name_of(given ?: request->output) :
						   default_name(request);
	/* Turn "fix-6.12.ko" into a valid module name instead of refusing it. */
	for (char *c = (char *)request->name; !given && (c = strpbrk(c, ".+"));)
		*c = '_';
	if (!is_module_name(request->name) ||
	    fnmatch("+([A-Za-z0-9_])", request->name, FNM_EXTMATCH))
		return fail(ST_USAGE,
			    "%s: '%s' is not a valid module name: use %s with up to 55 letters, digits, '-' and '_'",
			    command_of(request), given ?: request->name,
			    request->catch_up.is_command ? "a file name" : "--name");
	request->output = request->output ?: format("%s.ko", given ?: request->name);
	return ST_OK;
}

static int check_files(const struct request *request)
{
	const char *output = request->output ?: "the patch in this directory";
	AUTO_FREE char *parent = path_parent(output);
	const char *dir = *parent ? parent : *output == '/' ? "/" : ".";
	struct stat st;

	if (access(dir, W_OK))
		return fail(ST_FAILED, "cannot write %s: %s", output, strerror(errno));
	if (request->output && !stat(output, &st) && S_ISDIR(st.st_mode))
		return fail(ST_FAILED, "cannot write %s: %s", output, strerror(EISDIR));
	if (request->key && !after_prefix(request->key, "pkcs11:") && access(request->key, R_OK))
		return fail(ST_BAD_FILE, "%s: %s", request->key, strerror(errno));
	if (request->cert && access(request->cert, R_OK))
		return fail(ST_BAD_FILE, "%s: %s", request->cert, strerror(errno));
	return ST_OK;
}

/* Without -o, the patch is named once its content is known. */
static int check_catch_up(struct request *request)
{
	const struct catch_up_request *own = &request->catch_up;

	if (request->ndiffs)
		return misuse(request, "unexpected '%s'", *request->diffs);
	if ((own->probation || own->check) && !own->apply)
		return misuse(request, "--probation and --check need --apply");
	return (request->output ? choose_name(request) : ST_OK) ?: check_files(request);
}

static int check_request(struct request *request)
{
	if (!request->catch_up.is_command && !request->ndiffs && !request->whole.n)
		return misuse(request, "name a diff");
	if (request->kdir && (request->release || request->root))
		return misuse(request, "--kdir does not go with --release or --root");
	if (request->kdir && request->source)
		return misuse(request, "--kdir does not go with --source");
	if (request->version && (strlen(request->version) > VERSION_MAX ||
				 fnmatch("+([A-Za-z0-9.+~:_-])", request->version, FNM_EXTMATCH)))
		return fail(ST_USAGE,
			    "build: a version is up to %d letters, digits and '.+~:_-', which '%s' is not",
			    VERSION_MAX, request->version);
	if (request->catch_up.is_command)
		return check_catch_up(request);
	return choose_name(request) ?: check_files(request);
}

int request_parse(struct request *request, bool catch_up, int argc, char **argv)
{
	struct option table[ARRAY_SIZE(options) + 1] = {}, *next = table;
	int key, status = ST_OK;

	*request = (struct request){ .cache_size = (size_t)CACHE_MIB << 20 };
	request->catch_up.is_command = catch_up;
	for (size_t i = 0; i < ARRAY_SIZE(options); i++)
		if (takes_option(request, i))
			*next++ = (struct option){ options[i].name, !!options[i].operand,
						   .val = options[i].key };
	while (!status && (key = getopt_long(argc, argv, ":k:r:o:jh", table, NULL)) >= 0)
		status = take_option(request, key, argc, argv);
	request->diffs = argv + optind;
	request->ndiffs = argc - optind;
	return status || request->help ? status : check_request(request);
}
