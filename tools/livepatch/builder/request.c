// SPDX-License-Identifier: GPL-2.0
/* Parse and check the command line of "klpctl build". */
#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <getopt.h>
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
#define SEE_HELP	"; see 'klpctl build --help'"

static const struct {
	int key;
	const char *name, *operand, *help;
} options[] = {
	{ 'k', "kdir", "DIR", "the tree in which the kernel was built" },
	{ 'r', "release", "RELEASE", "the kernel release, if not the running one" },
	{ 'R', "root", "DIR", "its packages are unpacked under DIR, not installed" },
	{ 'U', "source", "PATH", "its source: a tree, a tarball or Debian's package" },
	{ 'N', "name", "NAME", "the module's name" },
	{ 'o', "output", "FILE", "write to FILE, not to NAME.ko" },
	{ 'S', "no-replace", NULL, "stack on the patches in force; do not take their place" },
	{ 'C', "cve", "ID", "a CVE that the patch fixes; may be repeated" },
	{ 'V', "patch-version", "VERSION", "the patch's version" },
	{ 'K', "sign", "KEY CERT", "sign the module" },
	{ 'A', "accept", "KIND:NAME", "build in spite of this finding; may be repeated" },
	{ 'G', "keep-going", NULL, "leave out the fixes that a patch cannot carry" },
	{ 'F', "fuzz", "N", "let N lines of context differ at each end of a hunk" },
	{ 'W', "whole", "FILE.c", "replace all of this file's functions; may be repeated" },
	{ 'Z', "cache-size", "MIB", "keep at most this much for later builds; 0 for no cache" },
	{ 'j', "json", NULL, "print JSON" },
	{ 'h', "help", NULL, "print this help" },
};

void request_print_help(void)
{
	puts("usage: klpctl build [OPTION]... DIFF...\n\nMake a patch from source diffs.\n");
	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		AUTO_FREE char *spelling = format("--%s %s", options[i].name,
						  options[i].operand ?: "");

		printf(islower(options[i].key) ? "  -%c, " : "      ", options[i].key);
		printf("%-24s %s\n", spelling, options[i].help);
	}
	puts("\nA DIFF of - is standard input. See klpctl-build(1).");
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

static int take_option(struct request *request, int key, int argc, char **argv)
{
	const char **text = key == 'k' ? &request->kdir : key == 'r' ? &request->release :
			    key == 'R' ? &request->root : key == 'N' ? &request->name :
			    key == 'o' ? &request->output : key == 'V' ? &request->version :
			    key == 'U' ? &request->source : NULL;

	if (optarg && !*optarg)
		return fail(ST_USAGE, "build: an option's value is empty" SEE_HELP);
	if (text) {
		*text = optarg;
		return ST_OK;
	}
	switch (key) {
	case 'C':
		return add_cve(request, optarg);
	case 'K':
		if (optind == argc)
			return fail(ST_USAGE, "build: --sign takes a key and a certificate");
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
	case 'W':
		*APPEND(request->whole.v, request->whole.n) = path_normal(optarg);
		return ST_OK;
	case 'Z':
		if (fnmatch("+([0-9])", optarg, FNM_EXTMATCH) || strlen(optarg) > 9)
			return fail(ST_USAGE, "build: --cache-size takes a number of MiB, not '%s'",
				    optarg);
		request->cache_size = strtoul(optarg, NULL, 10) << 20;
		return ST_OK;
	case ':':
		return fail(ST_USAGE, "build: %s needs a value" SEE_HELP, argv[optind - 1]);
	case '?':
		return fail(ST_USAGE, "build: unknown option '%s'" SEE_HELP, argv[optind - 1]);
	}
	request->stack |= key == 'S';
	request->keep_going |= key == 'G';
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
		return fail(ST_USAGE, "build: the name of %s does not end in .ko", request->output);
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
			    "build: '%s' is not a valid module name: use --name with up to 55 letters, digits, '-' and '_'",
			    given ?: request->name);
	request->output = request->output ?: format("%s.ko", given ?: request->name);
	return ST_OK;
}

static int check_files(const struct request *request)
{
	AUTO_FREE char *parent = path_parent(request->output);
	const char *dir = *parent ? parent : *request->output == '/' ? "/" : ".";
	struct stat st;

	if (access(dir, W_OK))
		return fail(ST_FAILED, "cannot write %s: %s", request->output, strerror(errno));
	if (!stat(request->output, &st) && S_ISDIR(st.st_mode))
		return fail(ST_FAILED, "cannot write %s: %s", request->output, strerror(EISDIR));
	if (request->key && !after_prefix(request->key, "pkcs11:") && access(request->key, R_OK))
		return fail(ST_BAD_FILE, "%s: %s", request->key, strerror(errno));
	if (request->cert && access(request->cert, R_OK))
		return fail(ST_BAD_FILE, "%s: %s", request->cert, strerror(errno));
	return ST_OK;
}

static int check_request(struct request *request)
{
	if (!request->ndiffs && !request->whole.n)
		return fail(ST_USAGE, "build: name a diff" SEE_HELP);
	if (request->kdir && (request->release || request->root))
		return fail(ST_USAGE, "build: --kdir does not go with --release or --root");
	if (request->kdir && request->source)
		return fail(ST_USAGE, "build: --kdir does not go with --source");
	if (request->version && (strlen(request->version) > VERSION_MAX ||
				 fnmatch("+([A-Za-z0-9.+~:_-])", request->version, FNM_EXTMATCH)))
		return fail(ST_USAGE,
			    "build: a version is up to %d letters, digits and '.+~:_-', which '%s' is not",
			    VERSION_MAX, request->version);
	return choose_name(request) ?: check_files(request);
}

int request_parse(struct request *request, int argc, char **argv)
{
	struct option table[ARRAY_SIZE(options) + 1] = {};
	int key, status = ST_OK;

	for (size_t i = 0; i < ARRAY_SIZE(options); i++)
		table[i] = (struct option){ options[i].name, !!options[i].operand,
					    .val = options[i].key };
	*request = (struct request){ .cache_size = (size_t)CACHE_MIB << 20 };
	while (!status && (key = getopt_long(argc, argv, ":k:r:o:jh", table, NULL)) >= 0)
		status = take_option(request, key, argc, argv);
	request->diffs = argv + optind;
	request->ndiffs = argc - optind;
	return status || request->help ? status : check_request(request);
}
