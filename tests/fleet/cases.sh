# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# The fleet's test cases. Version 1 is the good patch; version 2 adds the bad diff.
# A guest's service says which code it ran: "open", "fixed" or "broken".

FAILURE_CASES=(case_an_unsigned_or_altered_package_is_refused
	case_a_stall_stops_it_and_takes_the_others_back
	case_a_host_that_reboots_on_probation_comes_back_without_it
	case_an_unreachable_host_and_one_with_no_build_are_reported
	case_an_interrupted_run_is_run_again)
MAIN_CASES=(case_the_good_patch_reaches_every_host_under_load
	case_the_bad_patch_is_caught_at_the_canary)
FOLLOW_UP_CASES=(case_a_late_failure_takes_hosts_back_to_a_version_that_the_repository_has_lost
	case_the_module_alone)

# figure TEXT: print TEXT as a KTAP comment, even if the case passes.
figure() { printf '%s\n' "$*" | sed 's/^/# /' >&"$figures"; }

answer() {
	local word

	{
		printf 'GET / HTTP/1.0\r\n\r\n' >&3
		read -rt 120 _ _ word <&3
	} 3<>"/dev/tcp/127.0.0.1/$(<"$fleet/$1/web")"
	echo "${word%?}"
}

answers() { [[ $(answer "$1") == "$2" ]]; }

# has VERSION GUEST...: its service and dpkg must show that version of the patch, and
# "klpctl check" must pass. VERSION may be "no".
has() {
	local guest word=fixed

	[[ $1 != no ]] || word=open
	for guest in "${@:2}"; do
		# shellcheck disable=SC2016
		is "$guest $(answer "$guest") $(on "$guest" \
			'dpkg-query -Wf "\${Version}" "livepatch-*" 2>/dev/null || printf no; echo; klpctl check')" \
			"$guest $word $1"$'\nNothing is wrong.'
	done
}

# start_from VERSION: bring every guest to that version, so that each case can run alone.
start_from() {
	local guest to_reset=() word=fixed arguments="version=$1 rehearse=false"

	cd "$tmp" || return
	publish 1 "${kernels[@]}"
	[[ $1 != no ]] || word=open arguments=state=absent
	for guest in "${guests[@]}"; do
		answers "$guest" "$word" || to_reset+=("$guest")
		loads "$guest" >"$guest.loads"
	done
	((!${#to_reset[@]})) || module "${to_reset[*]}" patch "$arguments"
}

# module HOSTS NAME ARGUMENTS [OPTION]...
module() { ansible "${1// /,}" -m "livepatch.fleet.$2" -a "$3" "${@:4}" </dev/null; }

# roll_out STATUS VERSION [ARGUMENT]...
roll_out() { expect "$1" playbook rollout -e livepatch_version="$2" "${@:3}"; }

apt_upgrade() { on "$1" 'apt-get -q --error-on=any update && apt-get -qy upgrade'; }

loads() { logged "$1" "livepatch: enabling patch"; }

# untouched GUEST...: its kernel has been given no patch in this case.
untouched() {
	local guest

	for guest; do
		is "$guest $(loads "$guest")" "$guest $(<"$guest.loads")"
	done
}

# per_host_var GUEST VARIABLE VALUE OTHERWISE: print an argument for -e that
# gives livepatch_VARIABLE a different value on GUEST.
per_host_var() { echo "{\"livepatch_$2\": \"{{ $3 if inventory_hostname == '$1' else $4 }}\"}"; }

# report CVE: run the report playbook, which also writes report.json.
report() { expect 0 playbook report -e livepatch_cve="$1" -e livepatch_report=report.json; }
why() { jq -r --arg host "$1" '.hosts[] | select(.host == $host) | "\(.state): \(.why)"' report.json; }
show() { figure "$(sed -n '/^HOST  *KERNEL/,/^\(Version\|CVE-\)/p' <<<"$output")"; }

start_load() {
	local guest

	clients=()
	for guest in "${guests[@]}"; do
		"$TOP/tests/fleet/load.py" "$(<"$fleet/$guest/web")" >"$guest.answers" &
		clients+=($!)
	done
	trap 'kill "${clients[@]}" 2>/dev/null' EXIT
	for guest in "${guests[@]}"; do
		eventually test -s "$guest.answers"
	done
}

last_answer_is() { [[ $(tail -n 1 "$1.answers") == "$2" ]]; }

stop_load() {
	local guest

	for guest in "${guests[@]}"; do
		eventually last_answer_is "$guest" fixed
	done
	kill "${clients[@]}"
	trap - EXIT
}

# answers_seen GUEST: the answers that the load got, without repeats.
answers_seen() { uniq "$1.answers" | xargs; }

case_the_good_patch_reaches_every_host_under_load() {
	local guest TIMEFORMAT='%1U s of user and %1S s of system time, in %0R s'

	start_from no
	start_load
	{ time roll_out 0 1 --diff; } 2>cost
	stop_load
	said "+    version: '1'"
	said "Version 1 is in force on ${#guests[@]} of ${#guests[@]} hosts."
	for guest in "${guests[@]}"; do
		is "$(answers_seen "$guest")" 'open fixed'
	done
	has 1 "${guests[@]}"
	figure "$(cat ./*.answers | wc -l) requests, and none failed"
	figure "the controller, for ${#guests[@]} hosts: $(<cost)"
}

case_the_bad_patch_is_caught_at_the_canary() {
	local guest canary=${guests[0]}

	start_from 1
	publish 2 "${kernels[@]}"
	start_load
	# A failed canary stops the roll-out, however many failures are allowed.
	roll_out 2 2 -e livepatch_max_failures=9
	stop_load
	show
	is "$(outcomes)" "undone *$canary=failed-probation*"
	said 'the service is broken'
	apt_upgrade "${guests[1]}"
	is "$(answers_seen "$canary")" 'fixed?( broken fixed)'
	untouched "${guests[@]:1}"
	for guest in "${guests[@]:1}"; do
		is "$(answers_seen "$guest")" fixed
	done
	has 1 "${guests[@]}"
	report CVE-2099-0002
	show
	is "$(why "$canary")" 'open: version 2 was tried: failed-probation: *'
	is "$(why "${guests[1]}")" 'open: version 2 has the fix, and is not installed'
}

case_an_unsigned_or_altered_package_is_refused() {
	local deb

	start_from no
	for deb in "$fleet"/public/pool/main/*/*/*.deb; do
		printf X | dd of="$deb" bs=1 seek=1000 conv=notrunc status=none
	done
	roll_out 2 1 --limit ours3
	is "$(outcomes)" 'undone ours3=not-fetched'
	said 'Hash Sum mismatch'
	publish 1 "${kernels[@]}"
	rm "$fleet"/public/dists/livepatch/{InRelease,Release.gpg}
	roll_out 2 1 --limit ours3
	is "$(outcomes)" 'undone ours3=not-fetched'
	said 'is not signed'
	untouched ours3
	has no ours3
}

case_a_stall_stops_it_and_takes_the_others_back() {
	start_from no
	on ours2 "systemd-run --unit=sleeper python3 -c 'import os; os.eventfd_read(os.eventfd(0))'"
	trap 'on ours2 "systemctl stop sleeper"' EXIT
	# shellcheck disable=SC2016
	eventually on ours2 'grep -q eventfd_read /proc/$(systemctl show -P MainPID sleeper)/stack'
	# Ignore the rehearsal's warning, and time out before the fake signal can move the sleeper.
	roll_out 2 1 -e '{livepatch_tolerate: [would-stall, unknown], livepatch_waves: [1, 2]}' \
		-e "$(per_host_var ours2 timeout 5 60)"
	show
	said 'would-stall: '
	is "$(outcomes)" 'undone debian1=taken-back ours1=taken-back ours2=stalled ours3=ready'
	untouched ours3
	has no "${guests[@]}"
}

case_a_host_that_reboots_on_probation_comes_back_without_it() {
	local boots

	start_from no
	boots=$(logged ours2 "fleet: up")
	{ eventually answers ours2 fixed && tell_qemu ours2 system_reset; } &
	roll_out 2 1 --limit ours2 -e livepatch_probation=900 -e livepatch_reconnect=900
	wait $!
	show
	await_boot ours2 $((boots + 1))
	is "$(outcomes)" 'undone ours2=lost'
	is "$(loads ours2)" $(($(<ours2.loads) + 1))
	has no ours2
}

case_an_unreachable_host_and_one_with_no_build_are_reported() {
	start_from no
	publish 1 ours
	close_ssh ours3
	tell_qemu ours3 'set_link net off'
	trap 'tell_qemu ours3 "set_link net on"' EXIT
	roll_out 2 1 --limit '!ours2'
	show
	is "$(outcomes)" 'finished debian1=no-build ours1=applied ours3=unreachable'
	report CVE-2099-0001
	show
	is "$(why ours1)" 'fixed: fixed by fix_1'
	is "$(why ours3)" 'unknown: unreachable: *'
	is "$(why debian1)" "open: the repository has no fix for Linux $(<"$fleet/debian/release")"
	is "$(jq -c '[.open, .unknown, .fixed]' report.json)" '\[2,1,1]'
}

case_an_interrupted_run_is_run_again() {
	local controller

	start_from no
	set -m
	playbook rollout -e livepatch_version=1 -e livepatch_probation=30 --limit debian1 &
	controller=$!
	set +m
	eventually answers debian1 fixed
	kill -KILL -- "-$controller"
	close_ssh debian1
	is "$(outcomes)" 'rolling debian1=lost'
	roll_out 0 1 --limit ours2,debian1
	is "$(outcomes)" 'finished debian1=applied ours2=applied'
	is "$(loads debian1)" $(($(<debian1.loads) + 1))
	has 1 ours2 debian1
}

case_a_late_failure_takes_hosts_back_to_a_version_that_the_repository_has_lost() {
	start_from 1
	publish 2 "${kernels[@]}"
	roll_out 2 2 --limit ours1,ours2 -e "$(per_host_var ours2 check "'/opt/check'" "'true'")"
	is "$(outcomes)" 'undone ours1=taken-back ours2=failed-probation'
	has 1 ours1 ours2
}

# run_in_parallel FUNCTION...
run_in_parallel() {
	local job jobs=()

	for job; do
		"$job" &
		jobs+=($!)
	done
	for job in "${jobs[@]}"; do
		wait "$job"
	done
}

# A guest that was rolled back boots with version 1, so asking for version 1 changes nothing.
reboot_and_repeat() {
	local boots

	boots=$(logged ours1 "fleet: up")
	on ours1 'systemctl reboot' || true
	await_boot ours1 $((boots + 1))
	close_ssh ours1
	has 1 ours1
	expect 0 module ours1 patch version=1
	said '| SUCCESS'
}

rehearse_with_diff() {
	expect 0 module ours2 patch version=2 --check --diff
	said '+    - CVE-2099-0002'
	said '-    - fix_1'
	untouched ours2
}

give_wrong_arguments() {
	expect 2 module ours3 patch 'version=2 checksum=0'
	said 'another checksum'
	# The check command must reach the guest's shell unexpanded.
	# shellcheck disable=SC2016
	expect 2 module ours3 patch 'version=2 probation=1 check="HOME=7; exit $HOME"'
	said 'status 7 before any change'
	untouched ours3
}

go_forward() { expect 0 module debian1 patch 'version=2 rehearse=false'; }

case_the_module_alone() {
	start_from 1
	publish 2 "${kernels[@]}"
	run_in_parallel reboot_and_repeat rehearse_with_diff give_wrong_arguments go_forward
	publish 1 debian
	expect 2 module debian1 patch version=1
	said 'CVE-2099-0002 would no longer be fixed'
	expect 0 module debian1 patch 'version=2 state=reverted'
	said '| CHANGED'
	module 'ours1 debian1' facts '' --tree facts
	is "$(jq -c '.ansible_facts.livepatch | [.stock, .cves, .healthy, .package.version]' \
		facts/{ours1,debian1} | xargs)" '\[false,\[CVE-2099-0001],true,1] \[true,\[CVE-2099-0001],true,1]'
	is "$(jq -r .ansible_facts.livepatch.build facts/debian1)" \
		"$(dpkg-deb --field "$fleet/debian/1.deb" Livepatch-Build-Id)"
}

case_no_kernel_reported_a_problem() {
	local guest

	for guest in "${guests[@]}"; do
		is_running "$guest"
		# The ERR trap would report a grep that finds nothing as a failure.
		(trap - ERR && console_is_clean "$fleet/$guest/console")
	done
}
