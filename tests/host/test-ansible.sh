#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The Ansible collection with no guest: installing it, the roll-out's decisions, and the alerts.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tests/fleet/controller.sh
. "$TOP/tests/fleet/controller.sh"

begin_cases() {
	scratch=$(mktemp -d) || exit
	trap 'rm -rf "$scratch"' EXIT
	make_controller "$scratch" >"$scratch/log" 2>&1 && use_fake_module && return
	sed 's/^/# /' "$scratch/log"
	ktap_exit_fail_msg "the collection does not install from its tarball"
}

fleet() { cd "$tmp" && write_fake_inventory "$@"; }
roll_out() { expect "$1" playbook rollout -e livepatch_version=1 "${@:2}"; }
patched() { (cd patched && find . -type f -printf '%P\n' | sort | xargs); }

# called STEP: print "HOST/SIZE-OF-ITS-WAVE" for each host on which the module ran that step.
called() { sed -n "s|^$1 \(.*\) |\1/|p" calls | xargs; }

case_it_installs_from_git_and_describes_itself() {
	mkdir -p "$tmp/git/tools"
	cp -r "$COLLECTION" "$tmp/git/tools"
	git -C "$tmp/git" init -q
	git -C "$tmp/git" add .
	git -C "$tmp/git" -c user.name=test -c user.email=test@invalid commit -qm test
	export ANSIBLE_COLLECTIONS_PATH=$tmp/collections
	expect 0 ansible-galaxy collection install --offline "git+file://$tmp/git#/tools/ansible/"
	ansible-doc --json livepatch.fleet.{patch,facts} >"$tmp/doc"
	is "$(jq '.["livepatch.fleet.patch"].doc.options.timeout.default' "$tmp/doc")" 60
	is "$(jq -r '.["livepatch.fleet.facts"].doc.module' "$tmp/doc")" facts
}

case_waves_grow_from_the_canaries_and_one_of_each_kernel() {
	fleet a b 'c rehearsal=no-build' 'd release=7.3' 'e rehearsal=unreachable' f g \
		'[livepatch_canaries]' f
	roll_out 2 --forks 1 -e '{livepatch_waves: [1, 2, 4]}'
	is "$(called install)" 'f/1 d/2 a/2 b/2 g/2'
	is "$(outcomes)" 'finished * c=no-build d=applied e=unreachable *'
	said 'Version 1 is in force on 5 of 7 hosts.'
	is "$(grep -o '^[a-g] .*failed=1' <<<"$output" | cut -c1 | xargs)" 'c e'
}

case_check_mode_only_rehearses() {
	fleet a b
	roll_out 0 --check
	is "$(called install)" ''
	[[ ! -e livepatch-rollout.json ]]
}

case_failed_rehearsals_stop_it_before_any_change() {
	fleet a 'b rehearsal=would-stall'
	roll_out 2 -e '{words: "two\nlines \e[2J"}'
	is "$(called install)" ''
	said 'would-stall  two; lines \x1b[2J'
}

case_a_canary_may_not_fail() {
	fleet 'a install=failed-probation' b
	roll_out 2 -e livepatch_max_failures=5
	is "$(outcomes)" 'undone a=failed-probation b=ready'
}

# Ansible would normally end the run when every host of a wave is unreachable.
case_failures_add_up_over_waves_and_only_this_roll_out_is_undone() {
	fleet a old 'b install=stalled' c 'd install=unreachable' e
	touch patched/old
	roll_out 2 -e '{livepatch_waves: [1], livepatch_max_failures: 1}'
	is "$(outcomes)" 'undone a=taken-back b=stalled c=taken-back d=lost e=ready old=current'
	is "$(patched)" old
}

case_a_second_run_takes_back_what_an_interrupted_one_did() {
	fleet a 'b install=interrupt' 'c install=stalled'
	roll_out 137 -e '{livepatch_waves: [1]}'
	is "$(patched)" 'a b'
	expect 2 playbook rollout -e livepatch_version=2
	said 'an unfinished roll-out of version 1'
	roll_out 2 -e reversal=unreachable -e livepatch_reconnect=1
	is "$(outcomes)" 'undoing a=stranded b=stranded c=stranded'
	# It goes on undoing, though nothing would fail now.
	fleet a b c
	roll_out 2 -e livepatch_reconnect=1
	is "$(outcomes)" 'undone a=taken-back b=taken-back c=stalled'
	is "$(patched)$(called rehearsal)$(called install)" ''
}

case_a_wave_of_no_size_is_refused() {
	fleet a
	roll_out 2 -e '{livepatch_waves: [1, 0]}'
	said 'livepatch_waves must be'
	[[ ! -s calls ]]
}

# Installing Debian's package would start a server.
unpack_promtool() (
	rm -rf "$1.new" && mkdir "$1.new" && cd "$1.new" && apt-get -q download prometheus &&
		dpkg-deb --fsys-tarfile ./*.deb | tar -x ./usr/bin/promtool && rm ./*.deb &&
		mv "$1.new" "$1"
)

case_the_alerts_fire_and_only_then() {
	local dir=$CACHE/prometheus

	lock "$dir.lock"
	[[ -d $dir ]] || unpack_promtool "$dir"
	"$dir/usr/bin/promtool" test rules "$COLLECTION/alerts/test.yml"
}

run_cases
