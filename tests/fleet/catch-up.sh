# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# From a list of CVEs to the report, with the playbooks alone, on guests that lack even klpctl.
# Each step builds on the one before, so they are one case.

CATCH_UP_CASES=(case_a_fleet_catches_up_and_a_bad_version_stays_out)

write_upstream() {
	begin_upstream "$(cut -d+ -f1 "$fleet/debian/release")" \
		fs/{eventfd.c,affs/file.c,proc/consoles.c}
	release_diff good
	record CVE-2099-0001
	echo 'int affs_made_up;' >>"$fleet/stable/fs/affs/file.c"
	release 'affs: mend a file system that this kernel lacks'
	record CVE-2099-0003
	sed -i 's/("consoles", 0,/("consoles", 0400,/' "$fleet/stable/fs/proc/consoles.c"
	release 'proc: mend code that runs only at boot'
	record CVE-2099-0004
}

# publish_all VERSION OUTCOME
publish_all() {
	expect 0 playbook publish
	figure "$(sed -n '/^KERNEL  *OUTCOME/,/^Version/p' <<<"$output")"
	said "  $2  "
	said "Version $1 is the newest."
}

four_commands() {
	local root

	root=$(sed -n 2p "$fleet/debian/builder")
	cat >>"$fleet/inventory" <<-END
		livepatch_home=$fleet/home
		livepatch_catch_up="--git '$fleet/stable' --cves '$fleet/vulns' --root '$root'"
	END
	expect 0 playbook setup -e livepatch_url="http://$REPOSITORY/" \
		-e livepatch_public="$fleet/public" -e livepatch_klpctl="$fleet/klpctl.deb"
	publish_all 1 published
	roll_out 0 1
	has 1 "${guests[@]}"
}

nothing_new_changes_nothing() {
	expect 0 playbook setup -e livepatch_url="http://$REPOSITORY/" --limit debian1
	said 'changed=0'
	publish_all 1 unchanged
}

the_report_accounts_for_each_cve() {
	expect 0 playbook report -e livepatch_cve=CVE-2099-0003 -e livepatch_vex=vex
	said 'CVE-2099-0003: 0 open, 0 unknown, 0 fixed, 2 not affected'
	is "$(jq -r '[.statements[].status] | join(" ")' vex/debian[12].openvex.json | xargs)" \
		'fixed not_affected affected fixed not_affected affected'
	report CVE-2099-0004
	show
	said 'it needs a reboot on 2'
	expect 0 on debian1 'run-parts /etc/update-motd.d; run-parts --arg=9.9 /etc/kernel/postinst.d'
	figure "$output"
	said 'A reboot is still needed, as no live patch fixes CVE-2099-0004.'
	said 'Booting Linux 9.9 would lose the live fix of CVE-2099-0001.'
}

a_bad_version_is_stopped_and_stays_out() {
	release_diff bad
	record CVE-2099-0002
	publish_all 2 published
	apt_upgrade debian2
	has 1 debian2
	roll_out 2 2
	show
	is "$(outcomes)" 'undone debian1=failed-probation debian2=ready'
	# The roll-out's own pins must be enough, without the role's.
	for guest in "${guests[@]}"; do
		on "$guest" 'rm /etc/apt/preferences.d/livepatch.pref'
		apt_upgrade "$guest"
	done
	has 1 "${guests[@]}"
}

the_repair_reaches_a_host_that_was_broken() {
	expect 0 module debian2 patch 'version=2 rehearse=false'
	expect 0 module debian2 patch 'version=2 state=reverted pin_only=true'
	answers debian2 broken
	release_diff repair "Fixes: $(stable log -1 --abbrev=12 --format='%h ("%s")')"
	publish_all 3 published
	roll_out 0 3
	has 3 "${guests[@]}"
	report CVE-2099-0002
	said 'CVE-2099-0002: 0 open, 0 unknown, 2 fixed'
}

# When another kernel's patch changes, this one's comes again under the new number.
the_same_patch_takes_a_new_version() {
	jq '.patches[] = "other"' "$fleet/home/published.json" >published.json
	mv published.json "$fleet/home"
	publish_all 4 published
	loads debian1 >debian1.loads
	roll_out 0 4 --limit debian1
	has 4 debian1
	untouched debian1
}

case_a_fleet_catches_up_and_a_bad_version_stays_out() {
	cd "$tmp" || return
	PATH=${KLPCTL%/*}:$PATH
	# Keep the prepared source, but not the patch of an earlier run.
	XDG_CACHE_HOME=$(host_dir)/fleet
	export XDG_CACHE_HOME
	rm -rf "$XDG_CACHE_HOME/klpctl/catch-up"
	write_upstream
	four_commands
	nothing_new_changes_nothing
	the_report_accounts_for_each_cve
	a_bad_version_is_stopped_and_stays_out
	the_repair_reaches_a_host_that_was_broken
	the_same_patch_takes_a_new_version
}
