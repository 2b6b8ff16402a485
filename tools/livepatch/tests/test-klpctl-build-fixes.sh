#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "klpctl build" answers for each fix, goes on without those that it cannot carry, rules out the
# readers of a header, and takes from its cache only what it would have compiled.

# shellcheck source=tools/livepatch/tests/lib-build.sh
. "$(dirname "$0")/lib-build.sh"

cmdline=fs/proc/cmdline.c version=fs/proc/version.c consoles=fs/proc/consoles.c

# write_fix NAME NUMBER: write_diff, as a commit that has that subject and fixes CVE-2099-NUMBER.
write_fix() {
	write_diff "$1"
	printf 'From %040d Mon Sep 17 00:00:00 2001\nSubject: [PATCH] %s\n\nCVE: CVE-2099-%s\n---\n' \
		"$2" "$1" "$2" | cat - "$1.diff" >"$1.mail"
	mv "$1.mail" "$1.diff"
}

# on_top_of NAME FILE: the next edits of FILE start from what NAME.diff makes of it.
on_top_of() {
	install -D -m 644 "$source/$2" "a/$2"
	patch -s -d a -p1 <"$1.diff"
	cp -r a b
}

# answers NAME SUBJECT STATUS [FUNCTION]...
answers() {
	same "$(jq -r --arg subject "$2" '.fixes[] | select(.subject == $subject) |
		[.status] + (.functions | sort) | join(" ")' "$1.json")" "${*:3}"
}

# because NAME SUBJECT PATTERN
because() { report "$1" "any(.fixes[]; .subject == \"$2\" and (.reason | test(\"$3\")))"; }

# records NAME [NUMBER]...: the module and the report have exactly these CVEs.
records() {
	same "$(klpctl info --json "$1.ko" | jq -r '.. | .cves? // empty | map(.[9:]) | join(" ")')" \
		"${*:2}"
	same "$(jq -r '.cves | map(.[9:]) | join(" ")' "$1.json")" "${*:2}"
}

# counted COMMAND...: run it, and set $compiles to how often it compiled a unit.
counted() {
	: >"$scratch/compiles"
	"$@"
	compiles=$(wc -l <"$scratch/compiles")
}

prepare() {
	mkdir bin
	cat >"bin/${CROSS}gcc" <<-END
		#!/bin/sh
		case " \$* " in *' -S '*-Wp,-MD,*) echo >>"$scratch/compiles" ;; esac
		exec $(command -v "${CROSS}gcc") "\$@"
	END
	chmod +x "bin/${CROSS}gcc"
	tag $cmdline cmdline_proc_show plain
	write_fix plain 1001
	tag $consoles show_console_dev first
	write_fix first 1002
	start_of $consoles c_stop <<<'	pr_info("second\n");'
	write_fix second 1003
	start_of $consoles c_next <<<$'#ifdef CONFIG_NOT_IN_ANY_KERNEL\n	BUG();\n#endif'
	write_fix unbuilt 1004
	start_of $version proc_version_init <<<'	pr_info("init\n");'
	write_fix init 1005
}

case_a_fix_whose_follow_up_is_left_out() {
	sed "s/^CVE: .*/Fixes: $(printf %040d 1002) (\"first\")/" init.diff >follow.diff
	build 0 followed --keep-going plain.diff first.diff follow.diff
	answers followed first needs-review
	records followed 1001
}

case_a_fix_whose_lines_a_later_one_takes_out() {
	on_top_of plain $cmdline
	swap $cmdline $'\tseq_puts(m, "plain");\n' $'\tseq_putc(m, 32);\n'
	write_fix later 1020
	build 0 taken plain.diff later.diff
	because taken plain 'another fix undoes'
	records taken 1020
}

case_each_fix_has_its_own_functions_and_status() {
	end_of arch/alpha/kernel/setup.c <<<'int elsewhere;'
	write_fix elsewhere 1006
	build 0 each first.diff unbuilt.diff second.diff elsewhere.diff plain.diff
	answers each first patched show_console_dev
	answers each second patched c_stop
	answers each plain patched cmdline_proc_show
	answers each unbuilt not-affected
	answers each elsewhere not-affected
	records each 1002 1003 1001
}

case_a_fix_that_is_accepted_or_undone_is_not_recorded() {
	tag $version version_proc_show half
	start_of $version proc_version_init <<<'	pr_info("half\n");'
	write_fix half 1007
	on_top_of first $consoles
	cp "$source/$consoles" b/$consoles
	write_fix undo 1008
	build 0 accepted --accept init:proc_version_init half.diff first.diff second.diff undo.diff
	answers accepted half partial version_proc_show
	answers accepted first needs-review
	because accepted first undoes
	records accepted 1003
	said 'CVE-2099-1007 is not recorded as fixed'
}

case_an_accepted_layout_counts_against_each_fix_that_may_cause_it() {
	swap fs/eventfd.c $'\tint id;' $'\tint id;\n\tlong added;'
	write_fix grown 1011
	start_of fs/eventfd.c eventfd_ctx_do_read <<<'	asm volatile("nop");'
	write_fix beside 1012
	build 0 layout --accept layout:struct-eventfd_ctx grown.diff beside.diff
	report layout '[.fixes[].status] == ["partial", "patched"]'
	records layout 1012
}

case_a_finding_names_its_commit_file_and_line() {
	local line

	line=$(($(grep -n 'proc_version_init(void)' "$source/$version" | cut -d: -f1) + 2))
	build 14 stopped plain.diff init.diff
	report stopped ".findings | length == 1 and .[0].fixes == [1] and .[0].file == \"$version\" and
		.[0].line == $line and (.[0].commit | endswith(\"1005\"))"
	said "at $version:$line, from 000000000000 (\"init\")"
	answers stopped init needs-reboot
	report stopped 'all(.fixes[]; .status != "patched")'
}

case_the_fixes_that_can_be_carried_make_the_patch() {
	on_top_of init $version
	swap $version '"init\n"' '"later\n"'
	write_fix later 1009
	start_of $consoles c_start <<<'	undeclared++;'
	write_fix broken 1010
	start_of $consoles c_next <<<'	pr_info("other half\n");'
	write_fix other-half 1005
	build 0 rest --keep-going init.diff first.diff later.diff broken.diff other-half.diff second.diff
	answers rest init needs-reboot
	finds rest init:proc_version_init
	because rest later 'does not apply without.*init'
	because rest broken "$consoles:[0-9]+:.*undeclared"
	because rest other-half 'CVE-2099-1005 also needs'
	answers rest first patched show_console_dev
	records rest 1002 1003
	mv rest.ko with-others.ko
	build 0 rest first.diff second.diff
	cmp rest.ko with-others.ko
	build 14 nothing --keep-going init.diff
}

case_the_cache_never_changes_the_patch() {
	local objects=$tmp/klpctl/objects file run

	PATH=$scratch/bin:$PATH XDG_CACHE_HOME=$tmp
	counted build 0 plain --cache-size 0
	same "$compiles" 3
	[[ ! -e $objects ]]
	mv plain.ko uncached.ko
	klpctl build --kdir "$kdir" --name plain -o other.ko plain.diff &
	run=$!
	build 0 plain
	wait "$run"
	cmp plain.ko uncached.ko
	cmp other.ko uncached.ko
	counted build 0 plain
	same "$compiles" 0
	cmp plain.ko uncached.ko

	# The three largest files are the objects: cut one short, overwrite one, and misname one.
	# shellcheck disable=SC2012
	mapfile -t file < <(ls -S "$objects"/*)
	cp "${file[0]}" "${file[2]}"
	truncate -s -1 "${file[0]}"
	poke "${file[1]}" 2000 damage
	# The oldest file goes when the cache is full.
	head -c 1M /dev/urandom >"$objects/$(printf %064d 0)"
	touch -d yesterday "$objects/$(printf %064d 0)"
	counted build 0 plain --cache-size 1
	((compiles >= 2))
	cmp plain.ko uncached.ko
	[[ ! -e $objects/$(printf %064d 0) && -e ${file[0]} ]]
}

case_the_cache_sees_a_header_that_changes_or_hides_another() {
	swap $cmdline '#include <linux/fs.h>' $'#include <linux/fs.h>\n#include <linux/tag.h>'
	start_of $cmdline cmdline_proc_show <<<'	seq_puts(m, TAG);'
	write_diff user
	for tag in one two; do
		create include/uapi/linux/tag.h <<<"#define TAG \"tag $tag\""
		write_diff $tag
		build 0 tagged user.diff $tag.diff
		grep -q "tag $tag" tagged.ko
	done
	create include/linux/tag.h <<<'#define TAG "tag three"'
	write_diff three
	build 0 tagged user.diff two.diff three.diff
	grep -q 'tag three' tagged.ko
}

case_a_new_declaration_in_a_common_header_compiles_only_its_users() {
	swap include/linux/types.h 'struct list_head {' "$(cat <<-'END'
		struct tag_text {
			const char *text;	/* a comment; with { in it */
		};
		extern int tag_count;
		int __must_check tag_check(const struct tag_text *tag);
		static inline const char *tag_name(void) { return "declared }"; }

		struct list_head {
	END
	)"
	start_of $cmdline cmdline_proc_show <<<'	seq_puts(m, tag_name());'
	write_diff declared
	build 0 declared
	lists declared replaced vmlinux cmdline_proc_show
	report declared '.units | length < 10'
}

case_a_new_macro_compiles_only_the_units_that_it_changes() {
	local header

	# The header of this unit that has the fewest readers, but enough to be tested first.
	grep -oE 'include/linux/\w+\.h' "$kdir/fs/proc/.version.o.cmd" >"$tmp/headers"
	header=$(grep -rhoFf "$tmp/headers" --include='.*.o.cmd' "$kdir" | sort | uniq -c | sort -n |
		awk '$1 > 55 && !found++ { print $2 }')
	end_of "$header" <<<'#define version_proc_show renamed_proc_show'
	write_diff macro
	build 14 macro
	report macro "[.units[].source] == [\"$version\"]"
}

run_cases
