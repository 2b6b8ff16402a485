#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What "klpctl catch-up" makes of a CVE record's versions; and its readers under a fuzzer.
# FUZZ_RUNS and FUZZ_SEED in the environment make the fuzzing longer, or different.
# shellcheck disable=SC2016

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/../../../tests/host/lib.sh"
# shellcheck source=scripts/guest/small-stable.sh
. "$TOP/scripts/guest/small-stable.sh"

tool=$TOP/tools/livepatch

# compile NAME FLAG...: link tests/catch-up/NAME.c with the readers, once for each run.
compile() {
	[[ -x $scratch/$1 ]] || clang -std=gnu11 -D_GNU_SOURCE -iquote "$tool" -g \
		-fsanitize=address,undefined -fno-sanitize=pointer-overflow \
		-fno-sanitize-recover=all "${@:2}" -o "$scratch/$1" "$tool/tests/catch-up/$1.c" \
		"$tool"/{catchup/{record,branch,review},upstream/version,diff/input,elf/account}.c \
		"$tool"/base/*.c -ljansson
}

# says RELEASE ANSWER PRODUCT...: each PRODUCT is a default status, and then entries of the forms
# STATUS:VERSION, STATUS:FROM<TO and STATUS:FROM<=TO. A STATUS is + for affected, or -.
says() {
	local products=("${@:3}")

	compile read-records
	jq -n '{cveMetadata: {cveId: "CVE-2099-0001"}, containers: {cna: {affected: [
		def status: {"+": "affected", "-": "unaffected"}[.] // .;
		$ARGS.positional[][1:] | split(" ") | {defaultStatus: (.[0] | status), versions: [.[1:][] |
			capture("(?<s>.*):(?<from>[^<]*)(?<op><=?)?(?<to>.*)") |
			{status: (.s | status), version: .from} +
			if .op then {(if .op == "<" then "lessThan" else "lessThanOrEqual" end): .to,
				versionType: (if .from | length == 40 then "git" else "semver" end)}
			else {} end]}]}}}' --args "${products[@]/#/ }" >"$tmp/record.json"
	expect 0 "$scratch/read-records" "$1" "$tmp/record.json"
	said "CVE-2099-0001 $2"
}

commits="- +:$(printf 'a%.0s' {1..40})<$(printf 'b%.0s' {1..40})"

case_a_fix_in_the_branch() {
	local versions='+ +:5.4 -:0<5.4 -:6.6.50<=6.6.* -:6.12.97<=6.12.* -:6.18<=*'

	says 6.12.95 'affected 6.12.97' "$commits" "$versions"
	says 6.12 'affected 6.12.97' "$commits" "$versions"
	says 6.12.97 'unaffected -' "$commits" "$versions"
	says 6.12.100 'unaffected -' "$commits" "$versions"
	says 6.13.2 'affected -' "$commits" "$versions"
	says 7.3.1 'unaffected -' "$commits" "$versions"
	says 5.3.18 'unaffected -' "$commits" "$versions"
}

case_a_release_between_two_fixes_is_affected() {
	local versions='+ -:6.12.90<=6.12.* -:6.12.97<=6.12.*'

	says 6.12.95 'affected 6.12.97' "$commits" "$versions"
	says 6.12.97 'unaffected -' "$commits" "$versions"
}

case_a_bug_that_was_backported_to_the_branch() {
	local mainline='+ +:6.15 -:0<6.15 -:6.18<=*'

	says 6.12.29 unaffected "$commits +:6.12.30<6.12.97" "$mainline"
	says 6.12.30 'affected 6.12.97' "$commits +:6.12.30<6.12.97" "$mainline"
	says 6.12.95 'affected -' "$commits +:6.12.30<6.13" "$mainline"
	says 6.12.95 'affected 6.12.97' '- +:6.12.30<=6.12.96'
}

case_the_branchs_own_range_beats_a_wider_one() {
	says 6.12.95 unaffected "$commits +:0<6.17.4" '+ -:6.12.54<=6.12.*'
	says 6.12.50 'affected 6.12.54' "$commits +:0<6.17.4" '+ -:6.12.54<=6.12.*'
}

case_what_is_not_known_is_not_unaffected() {
	says 6.12.95 commits "$commits"
	says 6.12.95 affected 'unknown -:6.18<=*'
	says 6.12.95 affected '- unknown:6.1<6.18'
	says 6.12.95 'error this is no version' '- +:6.x<6.18'
	says 6.12.95 'error this is no version' '- fine:6.1<6.18'
	says 6.12.95 'error this is no version' '- +:6.1<99999999999999999999'
	says 6.12.95 'error it does not say what is affected'
}

case_changes_within_a_range_count_in_any_order() {
	says 6.12.95 affected '- +:6.1<*'
	jq '.containers.cna.affected[0].versions[0].changes = [{at: "6.13", status: "affected"},
		{at: "6.12.97", status: "unaffected"}]' "$tmp/record.json" >"$tmp/changes.json"
	expect 0 "$scratch/read-records" 6.12.95 "$tmp/changes.json"
	said ' affected 6.12.97'
	expect 0 "$scratch/read-records" 6.13.1 "$tmp/changes.json"
	said ' affected -'
}

case_no_input_crashes_or_leaks() {
	local runs=${FUZZ_RUNS:-100000}

	compile fuzzer -fsanitize=fuzzer
	cd "$tmp"
	mkdir -p tree seeds "$CACHE/fuzz"
	begin_stable tree 6.12.95
	echo a >tree/a.c
	add_commit first "commit $commit upstream." 'Stable-dep-of: 123456789012 ("second")'
	echo b >tree/a.c
	add_commit second "Fixes: ${commit:0:12} (\"first\")"
	add_commit 'Revert "second"' "This reverts commit $commit."
	in_stable log --reverse --raw --no-abbrev -z --format=%H%x00%B >seeds/log
	add_record . CVE-2099-0001 7.8 title
	jq -c . cve/published/2099/*.json >seeds/record
	printf '# Why\nCommits: %s\nAccept: state:x\n--- a/x\n' "$commit" >seeds/review
	echo 'CVE-2099-0001 needs-reboot why' >seeds/account
	expect 0 "$scratch/fuzzer" -seed="${FUZZ_SEED:-1}" -runs="$runs" -close_fd_mask=3 \
		-timeout=120 -artifact_prefix="$CACHE/fuzz/" seeds
	said "Done $runs runs"
}

run_cases
