#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "klpctl catch-up" as a whole, on a small history of the test kernel's own files. That and its
# records are served on the loopback, and the patches are loaded in a guest.
# shellcheck disable=SC2016

# shellcheck source=tools/livepatch/tests/lib-build.sh
. "$(dirname "$0")/lib-build.sh"
# shellcheck source=tools/livepatch/tests/lib-build-guest.sh
. "$(dirname "$0")/lib-build-guest.sh"
# shellcheck source=scripts/guest/small-stable.sh
. "$TOP/scripts/guest/small-stable.sh"

base=$(make -s -C "$source" kernelversion)
base=${base%-*}
records=vulns/cve/published/2099

# fix NAME NUMBER SCORE [PARAGRAPH]...: commit the edits as the fix of a CVE, and keep its ID.
fix() {
	add_commit "proc: fix $1" "${@:4}"
	echo "$commit" >"ids/$1"
	add_record vulns "CVE-2099-00$2" "$3" "proc: fix $1"
}

# plain NAME [PARAGRAPH]...: the same with no CVE.
plain() {
	add_commit "proc: $1" "${@:2}"
	echo "$commit" >"ids/$1"
}

mainline() { sha1sum <<<"$1" | cut -c-40; }

# amend NUMBER FILTER: change a record.
amend() { jq "$2" "$records/CVE-2099-00$1.json" >amended && mv amended "$records/CVE-2099-00$1.json"; }

write_first_release() {
	tag fs/proc/cmdline.c cmdline_proc_show '<one>'
	add_commit $'[2/3] Re: \e[2J$(touch ran) "fix" (CVE-2099-0999)' 'CVE: CVE-2099-0998' \
		$'--- a/fs/proc/version.c\n+++ b/fs/proc/version.c\n@@ -1 +1 @@\n-a\n+b'
	echo "$commit" >ids/plain
	add_record vulns CVE-2099-0001 7.8 $'\e[2J"title"'

	end_of fs/proc/version.c <<<'/* This is not needed. */'
	plain unrelated
	tag fs/proc/version.c version_proc_show '<prepared>'
	fix prepared 18 1
	swap fs/proc/version.c '<prepared>' '<two>'
	fix context 02 null

	above fs/proc/uptime.c uptime_proc_show <<<'static inline const char *three(void) { return "<three>"; }'
	plain helper
	start_of fs/proc/uptime.c uptime_proc_show <<<'	seq_puts(m, three());'
	fix symbol 03 7

	end_of fs/proc/loadavg.c <<<'/* The stable team says that this is needed. */'
	plain dependency "Stable-dep-of: $(mainline mended | cut -c-12) (\"another subject\")"
	tag fs/proc/loadavg.c loadavg_proc_show '<wrong>'
	fix mended 04 7 "[ Upstream commit $(mainline mended) ]"
	swap fs/proc/loadavg.c '<wrong>' '<four>'
	plain mender "Fixes: $(mainline mended | cut -c-12) (\"another subject\")"

	start_of fs/proc/interrupts.c int_seq_stop <<<'	seq_puts(f, "<five>");'
	fix reverted 05 9.8
	in_stable revert -n HEAD
	plain revert "This reverts commit $commit."

	end_of fs/befs/io.c <<<'int unbuilt;'
	fix unbuilt 06 9.9
	start_of fs/proc/consoles.c proc_consoles_init <<<'	pr_info("seven");'
	fix init 07 8.8
	cp "$source/fs/proc/softirqs.c" b/fs/proc
	fix backported 08 7

	above fs/proc/devices.c devinfo_show <<<'static int secret;'
	start_of fs/proc/devices.c devinfo_show <<<'	seq_printf(f, "<%d>", secret);'
	start_of fs/proc/devices.c devinfo_stop <<<'	secret = get_random_u32();'
	fix stateful 16 7
	swap fs/proc/cmdline.c '#include <linux/fs.h>' $'#include <linux/fs.h>\n/* low */'
	fix low 17 3.3
}

write_odd_records() {
	commit=$(mainline elsewhere)
	add_record vulns CVE-2099-0009 9 'no fix yet'
	amend 09 'del(.containers.cna.affected[1].versions[2])'
	add_record vulns CVE-2099-0010 9 'never in this branch'
	amend 10 '.containers.cna.affected[1].versions |= [.[1] + {lessThan: "8.0"}, .[3]]'
	add_record vulns CVE-2099-0011 9 rejected
	mkdir -p vulns/cve/rejected/2099
	mv "$records/CVE-2099-0011.json" vulns/cve/rejected/2099
	head -c 300 "$records/CVE-2099-0001.json" >"$records/CVE-2099-0012.json"
	perl -e 'print "[" x 500000' >"$records/CVE-2099-0013.json"
	truncate -s 2M "$records/CVE-2099-0014.json"
	add_record vulns CVE-2099-0019 9 'its commit is not there'
}

write_history() {
	local file

	for file in fs/befs/io.c fs/proc/{cmdline,version,uptime,loadavg,interrupts}.c \
		fs/proc/{consoles,softirqs,devices}.c; do
		install -D -m 644 "$source/$file" "b/$file"
	done
	mkdir ids
	# The kernel has a line that the release lacks, as if the distribution had backported it.
	edit fs/proc/softirqs.c 's/\tseq_putc\(p, .\\n.\);\n//'
	begin_stable b "$base"
	write_first_release
	write_odd_records
	add_release
	first=v$stable_version
	swap fs/proc/cmdline.c '<one>' '<one><fifteen>'
	fix later 15 7
	add_release
	(begin_stable vulns 1.0.0)
}

start_server() {
	port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
	git daemon --listen=127.0.0.1 --port="$port" --base-path="$PWD" --export-all &
	server=$!
	trap 'kill $server' EXIT
	until git ls-remote "git://127.0.0.1:$port/b" &>/dev/null; do
		kill -0 $server
		sleep 0.1
	done
}

# catch_up STATUS NAME [OPTION]...: make NAME.json and NAME.log, from the directories by default.
catch_up() {
	local status=0

	klpctl catch-up --kdir "$kdir" --git b --cves vulns --min-score 5 --json "${@:3}" \
		>"$2.json" 2>"$2.log" || status=$?
	output=$(<"$2.log")
	((status == $1)) || cat "$2.json" "$2.log"
	same "$status" "$1"
}

# keep NAME: copy the patch of that run to NAME.ko, and its state to NAME.cache.
keep() {
	cp "$(jq -r .output "$1.json")" "$1.ko"
	mkdir -p "$1.cache/klpctl"
	cp -r cache/klpctl/catch-up "$1.cache/klpctl"
}

write_reviews() {
	mkdir reviews
	echo 'Any other file is ignored.' >reviews/README
	printf '\xef\xbb\xbf# Windows wrote this.\r\nleave-out:  it breaks our driver\r\n' \
		>reviews/CVE-2099-0003.review
	printf 'Commits: %s\nAccept: %s\n' "$(<ids/stateful)" \
		"$(jq -r '.cves[] | select(.id == "CVE-2099-0016").findings[0]' first.json)" \
		>reviews/CVE-2099-0016.review
	{
		echo "Commits: $(cut -c-12 ids/init)"
		sed '/^static int show_console_dev/,/^{/s/^{/{\n\tseq_puts(m, "<seven>");/' \
			"$source/fs/proc/consoles.c" |
			diff -u --label a/fs/proc/consoles.c "$source/fs/proc/consoles.c" \
				--label b/fs/proc/consoles.c - || true
	} >reviews/CVE-2099-0007.review
	printf 'Commits: %s\nAccept: state:x\n' "$(<ids/mended)" >reviews/CVE-2099-0004.review
	printf -- '--- a/fs/proc/version.c\n+++ b/fs/proc/version.c\n@@ -1 +1 @@\n-gone\n+new\n' \
		>reviews/CVE-2099-0009.review
	echo 'Leave-out: not ours' >reviews/CVE-2099-0010.review
}

prepare() {
	write_history
	start_server
	served=(--git "git://127.0.0.1:$port/b" --cves "git://127.0.0.1:$port/vulns")
	catch_up 0 first "${served[@]}" --to "$first"
	keep first
	stat -c '%i %y' klp_cves_*.ko >before
	catch_up 0 again "${served[@]}" --to "$first"
	stat -c '%i %y' klp_cves_*.ko >after
	catch_up 0 second "${served[@]}" --min-score 9
	keep second
	klpctl catch-up --kdir "$kdir" "${served[@]}" --min-score 9 >summary 2>summary.log
	kill $server
	trap - EXIT
	wait $server || true
	catch_up 3 offline "${served[@]}"

	write_reviews
	catch_up 0 reviewed --reviews reviews -o fixes-3.ko
	keep reviewed
	echo "$first" >ids/first
	boot_guest
}

# is RUN NUMBER STATUS [PATTERN [COMMIT]...]: the CVE's entry has that status, reason and commits.
is() {
	local entry

	entry=$(jq -c --arg id "CVE-2099-00$2" '.cves[] | select(.id == $id)' "$1.json")
	echo "$entry"
	same "$(jq -r .status <<<"$entry")" "$3"
	[[ $(jq -r .reason <<<"$entry") == *${4-}* ]]
	(($# < 5)) || same "$(jq -r '.commits[]' <<<"$entry")" "$(cd ids && cat "${@:5}")"
}

holds() { jq -e "$2" "$1.json" >/dev/null || { cat "$1.json" && false; }; }
logs() { output=$(<"$1.log") && echo "$output" && said "$2"; }

case_each_cve_that_the_release_lacks_has_one_entry() {
	same "$(jq -r '.cves[].id[-2:]' first.json | xargs)" \
		'01 02 03 04 05 06 07 08 09 12 13 14 15 16 17 18 19'
	holds first '.records | [.total, .unaffected, .rejected, .unreadable] == [19, 1, 1, 3]'
	holds first '[.records.date, .to_date] | all(now - fromdate < 86400)'
}

case_a_fix_comes_with_the_fewest_earlier_commits() {
	is first 01 patched null plain
	is first 02 patched null prepared context
}

case_a_fix_comes_with_the_commit_that_brings_a_name() { is first 03 patched null helper symbol; }

case_a_fix_comes_with_the_commits_that_its_tags_name() {
	is first 04 patched null dependency mended mender
}

case_a_reverted_fix_stays_out() { is first 05 needs-review 'is reverted by' reverted revert; }
case_an_unbuilt_file_is_not_affected() { is first 06 not-affected 'builds none of its files'; }
case_the_builders_refusal_is_the_status() { is first 07 needs-reboot proc_consoles_init init; }

case_a_backport_counts_once_the_kernel_is_proven_to_have_it() {
	is first 08 not-affected 'has its fix already'
	logs first 'checking that the kernel has 1 commit'
}

case_a_cve_with_no_fix_to_take_is_open() {
	is first 09 needs-review 'no fix in'
	is first 15 needs-review 'later than the releases that were read'
	is first 19 needs-review 'lacks the commits'
}

case_a_damaged_record_keeps_its_cve_in_the_account() {
	is first 12 needs-review 'not valid JSON'
	is first 13 needs-review 'maximum parsing depth'
	is first 14 needs-review 'larger than the limit of 1 MiB'
	logs first 'CVE-2099-0012.json cannot be read'
}

case_min_score_keeps_what_has_no_score_or_comes_anyway() {
	is first 17 needs-review 'below --min-score 5'
	is first 18 patched null prepared
	logs first '--min-score keeps 1 CVE with no score'
}

case_text_from_outside_stays_text() {
	[[ ! -e ran && ! -e b/ran ]]
	klpctl info --json first.ko >info.json
	holds info '.cves | sort == ([1, 2, 3, 4, 18] | map("CVE-2099-\(10000 + . | tostring[1:])"))'
	holds first '.cves[0].title == "\\x1b[2J\"title\""'
	[[ $(cat first.log summary summary.log) != *$'\e'* ]]
}

case_with_nothing_new_nothing_changes() {
	holds again '.outcome == "up-to-date"'
	same "$(jq -c 'del(.outcome)' again.json)" "$(jq -c 'del(.outcome)' first.json)"
	cmp before after
	output=$(<again.log)
	not_said building
	not_said 'checking that'
}

case_a_later_run_keeps_each_fix_and_builds_once() {
	is second 01 patched
	is second 03 patched
	is second 15 needs-review 'below --min-score 9'
	is reviewed 15 patched null plain later
	holds second '.dropped == []'
	same "$(grep -c building second.log)" 1
	[[ $(jq -r .name second.json) != $(jq -r .name first.json) ]]
	dpkg --compare-versions "$(jq -r .version second.json)" gt "$(jq -r .version first.json)"
}

case_the_summary_has_the_worst_first_and_what_a_reboot_adds() {
	output=$(<summary)
	echo "$output"
	said '0 days old'
	said 'Nothing is new'
	said 'would fix 4 of those 10'
	same "$(grep -o '^  CVE-2099-00..' summary | head -n 3 | cut -c14- | xargs)" '05 19 09'
}

case_no_account_is_given_if_the_data_cannot_be_fetched() {
	[[ ! -s offline.json ]]
	logs offline 'cannot read git://127.0.0.1'
	catch_up 3 bad --cves git://127.0.0.1:1/vulns
	said 'cannot fetch'
	catch_up 3 bad --cves ids
	said 'has no CVE records'
	catch_up 3 bad --git ids
	said 'not a git repository'
	catch_up 3 bad --to "${base%.*}.9999"
	said 'has no tag'
	[[ ! -s bad.json ]]
}

case_bad_options_are_refused() {
	catch_up 2 bad --to v5.4.1
	catch_up 2 bad --to --upload-pack=x
	catch_up 2 bad --min-score 11
	catch_up 2 bad --check true
	catch_up 2 bad fix.diff
	catch_up 2 bad --apply
	said 'for the running kernel'
}

case_a_review_accepts_rewrites_or_leaves_out() {
	is first 16 needs-review secret
	is reviewed 16 patched
	is reviewed 07 patched
	is reviewed 03 needs-review 'a review leaves it out: it breaks our driver'
	holds reviewed '.name == "fixes_3" and .output == "fixes-3.ko"'
}

case_a_dropped_fix_is_named() {
	holds reviewed '[.dropped[].id] == ["CVE-2099-0003"]'
	logs reviewed 'has a fix of CVE-2099-0003, which is now dropped'
}

case_a_review_that_no_longer_fits_is_named() {
	logs reviewed "CVE-2099-0004.review no longer fits, and is not used: it does not list $(cut -c-12 ids/mender)"
	is reviewed 04 patched
	is reviewed 09 needs-review 'its review no longer fits'
	logs reviewed 'CVE-2099-0010.review is not used'
}

write_awkward_history() {
	local file

	for file in fs/proc/{Kconfig,{cmdline,version,uptime,loadavg,interrupts}.c}; do
		install -D -m 644 "$source/$file" "b/$file"
	done
	mkdir ids reviews
	begin_stable b "$base"

	tag fs/proc/cmdline.c cmdline_proc_show '<undone>'
	fix undone 01 7
	in_stable revert -n HEAD
	plain 'back to the old way'
	tag fs/proc/cmdline.c cmdline_proc_show '<worded>'
	fix worded 02 7
	swap fs/proc/cmdline.c '<worded>' '<other>'
	plain unboot $'It broke the boot, so this reverts\nupstream commit '"${commit::12}."

	end_of fs/proc/Kconfig <<<$'config PROC_GUARD\n\tdef_bool y'
	plain option
	start_of fs/proc/version.c version_proc_show <<<'	if (IS_ENABLED(CONFIG_PROC_GUARD)) return -1;'
	fix guarded 03 7

	above fs/proc/uptime.c uptime_proc_show <<<'static inline int room(void) { return 2; }'
	plain helper
	swap fs/proc/uptime.c 'return 2; }' 'return 1; }'
	fix moved 04 7

	tag fs/proc/loadavg.c loadavg_proc_show '<five>'
	fix harmful 05 7
	add_record vulns CVE-2099-0006 7 'its regression'
	amend 06 ".containers.cna.affected = [{defaultStatus: \"unaffected\", versions: [
		{version: \"$commit\", status: \"affected\", versionType: \"git\"},
		{version: \"$(next_version)\", status: \"affected\"}]}]"

	start_of fs/proc/interrupts.c int_seq_stop <<<'	seq_puts(f, "<seven>");'
	fix rewritten 07 7
	{
		echo "Commits: $commit"
		sed '$a/* Nothing. */' "$source/fs/proc/interrupts.c" |
			diff -u --label {a/,"$source/"}fs/proc/interrupts.c \
				--label b/fs/proc/interrupts.c - || true
	} >reviews/CVE-2099-0007.review
	add_release
}

case_what_only_looks_fixed_stays_open() {
	cd "$tmp"
	mkdir -p cache/klpctl
	ln -s "$XDG_CACHE_HOME/klpctl/objects" cache/klpctl
	XDG_CACHE_HOME=$tmp/cache
	write_awkward_history
	catch_up 0 awkward --reviews reviews
	is awkward 01 needs-review 'is reverted by'
	is awkward 02 needs-review 'is reverted by'
	is awkward 03 needs-review 'uses CONFIG_PROC_GUARD, an option that this kernel lacks'
	is awkward 04 needs-review 'so the bug may be elsewhere'
	is awkward 05 needs-review 'brings CVE-2099-0006'
	is awkward 07 needs-review 'the diff in its review changes no code'

	printf 'Commits: %s\nAccept: brings:CVE-2099-0006\n' "$(<ids/harmful)" \
		>reviews/CVE-2099-0005.review
	catch_up 0 accepted --reviews reviews
	is accepted 05 patched
	not_said 'no finding'
	echo 'Leave-out: it crashes' >>reviews/CVE-2099-0007.review
	catch_up 3 late --reviews reviews
	said 'this must come before the diff'
}

case_a_review_that_is_not_understood_stops_the_run() {
	echo 'Leave out: no' >"$tmp/CVE-2099-0001.review"
	catch_up 3 bad --reviews "$tmp"
	said 'CVE-2099-0001.review: line 1:'
	mv "$tmp"/CVE-2099-0001.{review,txt}
	catch_up 3 bad --reviews "$tmp"
	said "a review's name is like"
}

says() { "${@:2}" >/tmp/said 2>&1 || true; has /tmp/said "$1"; }

guest_the_patch_has_the_fixes_and_the_account() {
	load first
	has /proc/cmdline '<one>'
	has /proc/version '<two>'
	has /proc/uptime '<three>'
	has /proc/loadavg '<four>'
	lacks /proc/devices '<'
	klpctl fixed CVE-2099-000{1,2,3,4}
	says 'this kernel is not affected' klpctl fixed CVE-2099-0006
	says 'is not fixed: it needs a reboot: ' klpctl fixed CVE-2099-0007
	says '"status": "needs-review"' klpctl fixed --json CVE-2099-0005
	has /tmp/said '"fixed": false'
	says 'livepatch_cve_status{cve="CVE-2099-0007",status="needs-reboot"} 1' klpctl metrics
	lacks /tmp/said 'livepatch_cve_fixed{cve="CVE-2099-0007"}'

	load reviewed
	has /proc/cmdline '<one><fifteen>'
	has /proc/consoles '<seven>'
	lacks /proc/uptime '<three>'
	klpctl fixed CVE-2099-0007
	unload fixes_3
	lacks /proc/cmdline '<one>'
}

case_the_patch_has_the_fixes_and_the_account() { in_guest the_patch_has_the_fixes_and_the_account; }

# apply RUN [OPTION]...: repeat that run with --apply. It has nothing to build.
apply() {
	local here=$PWD

	rm -rf /tmp/work && mkdir /tmp/work && cp -r "$1.cache" /tmp/work/cache
	(
		cd /tmp/work
		XDG_CACHE_HOME=$PWD/cache ASAN_OPTIONS=detect_leaks=0 "$here/sanitized/klpctl" catch-up \
			--kdir "$kdir" --git "$here/b" --cves "$here/vulns" --apply --probation 1 "${@:2}"
	)
}

guest_apply_loads_on_probation_and_installs() {
	local options=(first --to "$(<ids/first)" --min-score 5)

	mount -t tmpfs store /var/lib
	says 'failed' apply "${options[@]}" --check 'grep -q "<one>" /proc/cmdline; [ $? = 1 ]'
	lacks /proc/cmdline '<one>'
	says 'No patch' klpctl installed
	umount /var/lib
	mount -t tmpfs store /var/lib

	apply "${options[@]}" --json >/tmp/applied
	has /tmp/applied '"applied": true'
	has /proc/cmdline '<one>'
	says klp_cves_ klpctl installed
	says 'in force and installed already' apply "${options[@]}"

	load reviewed
	says 'that would open CVE-2099-0007 again' apply "${options[@]}"
	has /proc/consoles '<seven>'
	umount /var/lib
}

case_apply_loads_on_probation_and_installs() { in_guest apply_loads_on_probation_and_installs; }

run_cases
