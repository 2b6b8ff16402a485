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

refused() {
	if output=$("$@" 2>&1); then echo "status 0 from: $*" && return 1; fi
	said 'no host of the inventory matches'
}

# python_test NAME: run that file of tests/fleet, with the collection and Ansible's own Python.
python_test() {
	local python

	read -ra python < <(sed -n '1s/^#!//p' "$(command -v ansible)")
	# Importing the loader lets Python find collections; since 2.15, only with that call.
	TMPDIR=$tmp "${python[@]}" -B -c 'import runpy, sys, ansible.plugins.loader as loader
getattr(loader, "init_plugin_loader", lambda: None)()
runpy.run_path(sys.argv.pop(), run_name="__main__")' "$TOP/tests/fleet/$1.py" </dev/null
}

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

case_a_pattern_that_matches_no_host_is_an_error() {
	local words

	fleet '[web]' a '[db]' b '[empty]'
	for words in '-e livepatch_hosts='{wbe,web:dbb,empty,'web --limit db'} '--limit web,dbb'; do
		# shellcheck disable=SC2086
		refused playbook rollout -e livepatch_version=1 $words
	done
	refused playbook rollout -e livepatch_version=1 -i /dev/null
	refused playbook report -e livepatch_cve=CVE-2099-0001 -i /dev/null --limit web
	[[ ! -s calls && ! -e livepatch-rollout.json ]]
	roll_out 0 -e livepatch_hosts=web:empty
	is "$(patched)" a
}

case_no_host_takes_the_place_of_a_canary_that_is_down_or_unfit() {
	fleet a 'c rehearsal=unreachable' '[livepatch_canaries]' c
	roll_out 2 -e livepatch_max_failures=2
	said 'Version 1 was stopped: no canary can take it.'
	is "$(called install)" ''
	fleet a c 'd rehearsal=would-stall' '[livepatch_canaries]' c d
	roll_out 2 -e livepatch_max_failures=2
	said 'the canary d failed'
	is "$(called install)" ''
}

case_every_canary_passes_before_any_other_host_is_touched() {
	fleet a b c 'd install=failed-probation' '[livepatch_canaries]' c d
	roll_out 2 -e livepatch_max_failures=2
	is "$(called install)" 'c/1 d/1'
	said 'the canary d failed'
}

case_a_stopped_version_is_kept_out_of_every_host_that_answers() {
	fleet 'a install=stalled' b 'c rehearsal=unreachable' 'd reversal=unreachable' old
	touch patched/old
	roll_out 2 --forks 1
	is "$(called reversal)" 'a/3 b/3 d/3'
	is "$(outcomes)" 'undone a=stalled b=ready c=unreachable d=ready old=current'
	said 'apt will not install it on 2 of these 5 hosts.'
}

case_a_host_that_had_the_version_keeps_it_though_it_is_unhealthy() {
	fleet a 'old rehearsal=unhealthy'
	touch patched/old
	roll_out 2
	is "$(outcomes) $(patched)" 'undone a=ready old=unhealthy old'
}

case_a_host_that_no_wave_reached_has_not_succeeded() {
	fleet
	echo '{"all": {"hosts": {"a": {}, "b,c": {}}}}' >inventory.json
	roll_out 2 -i inventory -i inventory.json
	is "$(outcomes)" 'finished a=applied b,c=failed'
}

# old_journal NAME: take the journal that release 1.1 left, as one of this inventory.
old_journal() {
	jq --arg inventory "$PWD/inventory" '.inventory = [$inventory]' \
		"$TOP/tests/fleet/records-1.1/$1.json" >livepatch-rollout.json
	touch patched/{a,b}
}

case_the_journals_of_release_1_1_go_on() {
	fleet a b c
	old_journal rolling
	roll_out 0
	is "$(outcomes) $(called install)" 'finished a=applied b=applied c=applied c/1'
	old_journal undoing
	roll_out 2 -e livepatch_reconnect=1
	is "$(outcomes) $(patched)" 'undone a=taken-back b=taken-back c=stalled '
}

case_the_records_of_a_host() { python_test records_test; }
case_publishing() { python_test publish_test; }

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
