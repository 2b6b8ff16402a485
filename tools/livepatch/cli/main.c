// SPDX-License-Identifier: GPL-2.0
/* klpctl's command line: the tables of commands and options, and the help made from them. */
#include <errno.h>
#include <getopt.h>
#include <libgen.h>
#include <limits.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/run.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "cli/args.h"
#include "cli/boot.h"
#include "cli/check.h"
#include "cli/control.h"
#include "cli/fixed.h"
#include "cli/history.h"
#include "cli/info.h"
#include "cli/install.h"
#include "cli/link.h"
#include "cli/list.h"
#include "cli/metrics.h"
#include "cli/packages.h"
#include "cli/reboot.h"
#include "cli/rehearse.h"
#include "cli/stall.h"
#include "cli/vex.h"
#include "cli/why.h"

/* Every option. @key is its letter in a command's @keys, and also its short form if @has_short. */
static const struct flag {
	char key;
	bool has_short;
	const char *name, *value, *help;
} flags[] = {
	{ 'k', true, "kdir", "DIR", "the kernel's build tree or headers" },
	{ 'v', false, "vmlinux", "FILE", "the kernel's symbols, if not in DIR" },
	{ 'm', true, "module", "FILE", "a module that the patch changes; may be repeated" },
	{ 's', false, "symvers", "FILE", "a further Module.symvers; may be repeated" },
	{ 'o', true, "output", "FILE", "write to FILE" },
	{ 'V', false, "package-version", "V", "the package's version, if not the last patch's" },
	{ 't', true, "timeout", "TIME", "roll back after TIME: 30, 1.5s, 500ms, 2m or 1h" },
	{ 'n', true, "no-wait", NULL, "start the transition, and return" },
	{ 'p', false, "probation", "TIME", "how long a patch must run well to be trusted" },
	{ 'c', false, "check", "COMMAND", "a shell command that must succeed during that time" },
	{ 'C', false, "check-limit", "TIME", "time limit for one run of the check (default: 1m)" },
	{ 'u', false, "unattended", NULL, "refuse a version that is rejected, or loses a fix" },
	{ 'D', false, "shutdown", NULL, "record in the history that the system is going down" },
	{ 'T', false, "at", "TIME", "answer for that time, in ISO 8601, from the history" },
	{ 'a', true, "all", NULL, "every patch, from the top of the stack down" },
	{ 'S', false, "sample", "TIME", "watch the tasks for TIME (default: 3s)" },
	{ 'y', true, "yes", NULL, "do not ask" },
	{ 'r', true, "release", "RELEASE", "the kernel release, if not the running one" },
	{ 'R', false, "root", "DIR", "store installed patches under DIR, not under /" },
	{ 'j', true, "json", NULL, "print JSON" },
	{ 'h', true, "help", NULL, "print this help" },
};

/*
 * Every command, with the options that it takes (@keys) and its @min and @max number of operands.
 */
static const struct command {
	const char *name;
	int (*run)(const struct args *args);
	const char *keys, *operands;
	int min, max;
	const char *summary;
} commands[] = {
	{ "catch-up", NULL, .summary = "Make one patch of the CVE fixes that a kernel lacks" },
	{ "build", NULL, .summary = "Make a patch from source diffs" },
	{ "link", cmd_link, "kvmso", "FILE...", 1, INT_MAX,
	  "Bind a patch to unexported symbols and to one kernel build" },
	{ "info", cmd_info, "j", "FILE", 1, 1,
	  "Describe a patch's file without loading it" },
	{ "package", cmd_package, "oV", "FILE...", 1, INT_MAX,
	  "Make a Debian package of patches for one kernel release" },
	{ "list", cmd_list, "jR", "", 0, 0,
	  "List the patches that are loaded or installed" },
	{ "status", cmd_status, "jR", "[PATCH]", 0, 1,
	  "Show the state and the functions of each patch, or of one" },
	{ "fixed", cmd_fixed, "TjR", "[CVE]...", 0, INT_MAX,
	  "Tell whether the fix of each CVE is in effect, or list those that are" },
	{ "check", cmd_check, "jR", "", 0, 0,
	  "Fail if a patch is stuck, faulted or stale, or the next boot would differ" },
	{ "history", cmd_history, "jR", "", 0, 0,
	  "List each change: when, by whom, the CVEs that it closed or opened, and its end" },
	{ "why", cmd_why, "j", "[PATCH]", 0, 1,
	  "Show what blocks the open transition, and what to do" },
	{ "metrics", cmd_metrics, "oR", "", 0, 0,
	  "Print metrics in the Prometheus text format" },
	{ "vex", cmd_vex, "ojR", "", 0, 0,
	  "Print OpenVEX that tells scanners which CVEs are fixed" },
	{ "needs-reboot", cmd_needs_reboot, "jR", "", 0, 0,
	  "Tell whether a reboot is still needed, and for which CVEs" },
	{ "would-lose", cmd_would_lose, "jR", "[RELEASE]", 0, 1,
	  "Tell which fixes in effect a boot of that kernel would lose" },
	{ "rehearse", cmd_rehearse, "pSjR", "FILE", 1, 1,
	  "Say what loading a patch would do, without running any of it" },
	{ "load", cmd_load, "tnpcCR", "FILE [PARAMETER=VALUE]...", 1, INT_MAX,
	  "Load a patch, and wait until every task has it" },
	{ "unload", cmd_unload, "taR", "PATCH", 1, 1,
	  "Take a patch out of force, and remove its module" },
	{ "enable", cmd_enable, "tnR", "PATCH", 1, 1,
	  "Put a disabled patch back in force" },
	{ "disable", cmd_disable, "tnR", "PATCH", 1, 1,
	  "Take a patch out of force, but keep it loaded" },
	{ "signal", cmd_signal, "", "[PATCH]", 0, 1,
	  "Wake the tasks that block the open transition" },
	{ "force", cmd_force, "y", "[PATCH]", 0, 1,
	  "Switch the blocking tasks unchecked, which can crash the kernel" },
	{ "install", cmd_install, "R", "FILE [PARAMETER=VALUE]...", 1, INT_MAX,
	  "Have a patch loaded whenever its kernel release boots" },
	{ "uninstall", cmd_uninstall, "rR", "PATCH", 1, 1,
	  "Stop loading a patch at boot" },
	{ "rollback", cmd_rollback, "tR", "", 0, 0,
	  "Go back to the previous set of patches, now and for the next boot" },
	{ "installed", cmd_installed, "jR", "", 0, 0,
	  "List the installed patches of every kernel release" },
	{ "apply", cmd_apply, "tpcCurR", "", 0, 0,
	  "Put a package's patches in force and install them for boot, as dpkg does" },
	{ "withdraw", cmd_withdraw, "trR", "", 0, 0,
	  "Unload and uninstall a package's patches, as removing it does" },
	{ "reject", cmd_reject, "rR", "VERSION", 1, 1,
	  "Keep dpkg from applying a version of the package" },
	{ "packages", cmd_packages, "jR", "", 0, 0,
	  "List the packages of patches, and whether each is in force" },
	{ "boot", cmd_boot, "tR", "", 0, 0,
	  "Load this release's installed patches in order, as klpctl.service does" },
	{ "confirm", cmd_confirm, "pDR", "", 0, 0,
	  "Trust the installed patches that are in force, as a clean shutdown does" },
};

static int list_commands(void)
{
	puts("usage: klpctl COMMAND [OPTION]... [OPERAND]...\n\nCommands:");
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		printf("  %-12s %s\n", commands[i].name, commands[i].summary);
	puts("\nOptions, in place of a command:\n"
	     "  --makefile   Print the path of the file that a patch's Makefile includes\n"
	     "  --version    Print the version\n"
	     "  --help       Print this help\n"
	     "\nSee 'klpctl COMMAND --help' and klpctl(8).");
	return ST_OK;
}

static bool takes_flag(const struct command *command, const struct flag *flag)
{
	return flag->key == 'h' || strchr(command->keys, flag->key);
}

static int command_help(const struct command *command)
{
	printf("usage: klpctl %s [OPTION]...%s%s\n\n%s.\n\nOptions:\n", command->name,
	       *command->operands ? " " : "", command->operands, command->summary);
	for (const struct flag *flag = flags; flag < flags + ARRAY_SIZE(flags); flag++) {
		AUTO_FREE char *form = format("--%s %s", flag->name, flag->value ?: "");
		char alias[] = { '-', flag->key, ',', 0 };

		if (takes_flag(command, flag))
			printf("  %3s %-19s %s\n", flag->has_short ? alias : "", form, flag->help);
	}
	return ST_OK;
}

static int parse_time(const char *option, const char *text, long *ms)
{
	static const struct {
		const char *name;
		long ms;
	} units[] = {
		{ "", 1000 }, { "ms", 1 }, { "s", 1000 }, { "m", 60000 }, { "min", 60000 },
		{ "h", 3600000 }, { "d", 86400000 },
	};
	size_t digits = strspn(text, "0123456789.");
	char *unit;
	double number = strtod(text, &unit), value = 0;

	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (!strcmp(unit, units[i].name))
			value = number * units[i].ms;
	if (unit != text + digits || value < 1 || value > INT_MAX)
		return fail(ST_USAGE,
			    "%s: '%s' is not a time from 1ms to 24 days, such as 30, 1.5s, 500ms, 2m or 1h",
			    option, text);
	*ms = value;
	return ST_OK;
}

static int set_option(struct args *args, int key)
{
	switch (key) {
	case 'k':
		args->kdir = optarg;
		break;
	case 'v':
		args->vmlinux = optarg;
		break;
	case 'm':
		strings_add(&args->modules, optarg);
		break;
	case 's':
		strings_add(&args->symvers, optarg);
		break;
	case 'o':
		args->output = optarg;
		break;
	case 'V':
		args->package_version = optarg;
		break;
	case 'u':
		args->unattended = true;
		break;
	case 'D':
		args->shutdown = true;
		break;
	case 'T':
		args->at = optarg;
		break;
	case 't':
		return parse_time("--timeout", optarg, &args->change.timeout_ms);
	case 'n':
		args->change.no_wait = true;
		break;
	case 'p':
		return parse_time("--probation", optarg, &args->change.probation_ms);
	case 'c':
		args->change.check = optarg;
		break;
	case 'C':
		return parse_time("--check-limit", optarg, &args->change.check_limit_ms);
	case 'a':
		args->all = true;
		break;
	case 'S':
		return parse_time("--sample", optarg, &args->sample_ms);
	case 'y':
		args->yes = true;
		break;
	case 'r':
		args->release = optarg;
		break;
	case 'R':
		args->root = optarg;
		break;
	case 'j':
		args->json = true;
		break;
	}
	return ST_OK;
}

static int usage_error(const struct command *command, const char *problem, const char *word)
{
	return fail(ST_USAGE, "%s: %s '%s'; see 'klpctl %s --help'", command->name, problem, word,
		    command->name);
}

static int parse_and_run(const struct command *command, struct args *args, int argc, char **argv)
{
	struct option longs[ARRAY_SIZE(flags) + 1] = {}, *next = longs;
	char shorts[2 * ARRAY_SIZE(flags) + 2] = ":", *end = shorts + 1;
	int key, status;

	for (const struct flag *flag = flags; flag < flags + ARRAY_SIZE(flags); flag++) {
		if (!takes_flag(command, flag))
			continue;
		*next++ = (struct option){ flag->name, !!flag->value, NULL, flag->key };
		if (flag->has_short)
			end += sprintf(end, "%c%s", flag->key, flag->value ? ":" : "");
	}
	while ((key = getopt_long(argc, argv, shorts, longs, NULL)) != -1) {
		char letter[] = { '-', optopt, 0 };

		if (key == 'h')
			return command_help(command);
		if (key == ':')
			return usage_error(command, "no value for", argv[optind - 1]);
		if (key == '?')
			return usage_error(command, "no such option as",
					   optopt && !after_prefix(argv[optind - 1], "--") ?
					   letter : argv[optind - 1]);
		status = set_option(args, key);
		if (status)
			return status;
	}
	args->argc = argc - optind;
	args->argv = argv + optind;
	if (args->all && args->argc)
		return usage_error(command, "--all does not go with", args->argv[0]);
	if (args->argc < command->min && !args->all)
		return usage_error(command, "missing", command->operands);
	if (args->argc > command->max)
		return usage_error(command, "unexpected", args->argv[command->max]);
	if (args->change.no_wait && args->change.timeout_ms)
		return usage_error(command, "--timeout does not go with", "--no-wait");
	if (args->change.no_wait && args->change.probation_ms)
		return usage_error(command, "--probation does not go with", "--no-wait");
	if (args->change.check_limit_ms && !args->change.check)
		return usage_error(command, "--check-limit needs", "--check");
	if (args->change.check && !args->change.probation_ms)
		return usage_error(command, "--check needs", "--probation");
	if (args->change.check && !args->change.check[strspn(args->change.check, " \t\n")])
		return usage_error(command, "no value for", "--check");
	return command->run(args);
}

/*
 * Print the path of klpctl.mk. It is found relative to this program, so that the same line in a
 * patch's Makefile works with any install prefix.
 */
static int print_makefile(void)
{
	AUTO_FREE char *self = realpath((const char *)getauxval(AT_EXECFN), NULL);
	AUTO_FREE char *path = format("%s/share/klpctl/klpctl.mk", dirname(dirname(self)));

	if (access(path, R_OK))
		return fail_errno(errno, "read", path);
	puts(path);
	return ST_OK;
}

/*
 * Run klpctl-build or klpctl-catch-up. They are separate programs, so that a machine that only
 * loads patches need not have them or their libraries.
 */
static int exec_builder(char **argv)
{
	AUTO_FREE char *name = format("klpctl-%s", argv[0]), *path = program_beside(name);

	if (!path)
		return fail(ST_UNSUPPORTED, "%s: %s is not installed beside klpctl", argv[0], name);
	argv[0] = path;
	execv(path, argv);
	return fail_errno(errno, "run", path);
}

static int dispatch(struct args *args, int argc, char **argv)
{
	if (argc < 2)
		return fail(ST_USAGE, "name a command; see 'klpctl --help'");
	if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help"))
		return list_commands();
	if (!strcmp(argv[1], "--makefile"))
		return print_makefile();
	if (!strcmp(argv[1], "--version")) {
		puts("klpctl " KLPCTL_VERSION);
		return ST_OK;
	}
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (!strcmp(argv[1], commands[i].name))
			return commands[i].run ?
			       parse_and_run(&commands[i], args, argc - 1, argv + 1) :
			       exec_builder(argv + 1);
	return fail(ST_USAGE, "no such command as '%s'; see 'klpctl --help'", argv[1]);
}

int main(int argc, char **argv)
{
	struct args args = {};
	int status;

	/* JSON and metrics are UTF-8 in any locale. */
	setlocale(LC_CTYPE, "C.UTF-8");
	signal(SIGXFSZ, SIG_IGN);
	status = dispatch(&args, argc, argv);
	strings_free(&args.modules);
	strings_free(&args.symvers);
	if (fflush(stdout) || ferror(stdout))
		return status ?: fail(ST_FAILED, "cannot write to standard output");
	return status;
}
