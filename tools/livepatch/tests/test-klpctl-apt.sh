#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Packages of patches under the real dpkg and apt, in a guest whose kernel they patch.
# The rarer cases need APT=all, which "make matrix K=apt" sets.

# shellcheck source=tools/livepatch/tests/lib-apt.sh
. "$(dirname "$0")/lib-apt.sh"
# shellcheck source=tools/livepatch/tests/lib-build-guest.sh
. "$(dirname "$0")/lib-build-guest.sh"

# pack NAME VERSION FILE...: make NAME.deb, and unpack it into the directory NAME.
pack() { dpkg-deb -x "$(klpctl package -o "$1.deb" --package-version "$2" "${@:3}")" "$1"; }

make_packages() {
	variant cumulative v1.ko fix1 version=1 klp_cve=CVE-2099-0001
	variant cumulative v2.ko fix2 version=2 'klp_cve=CVE-2099-0001 CVE-2099-0002'
	variant cumulative twin.ko fix1
	variant cumulative bad.ko bad klp_cve=CVE-2099-0001
	variant cumulative badtwin.ko fix1
	variant cumulative other.ko other
	variant fix hot.ko hot klp_cve=CVE-2099-0100
	variant cumulative v3.ko fix3 klp_cve=CVE-2099-0001
	variant fix plain.ko plain
	variant fix hand.ko hand
	variant pair pair.ko pair
	variant fix badplain.ko badplain
	for name in bad*.ko; do
		respell "$name" version_proc_show version_proc_gone
	done
	for_other_build other.ko
	pack v1 1 v1.ko
	pack v2 2 v2.ko
	for name in twin bad badtwin other plain pair; do
		pack $name 3 $name.ko
	done
	pack v3 3 v3.ko
	pack renumbered 2.1 v2.ko
	pack more 3 v1.ko pair.ko
	pack both 4 v2.ko pair.ko
	pack half 4 v2.ko badplain.ko
	cp v2.ko fix2.ko
	publish >publish.log 2>&1 || { cat publish.log && false; }
	manual_block 3 "file:$PWD/repo/public" >subscribe.sh
	empty_dpkg dpkg
}

# The functions from here down to begin_cases run in the guest. This one gives the guest empty
# directories of its own wherever dpkg and apt write.
fresh_system() {
	if [[ ! -d /tmp/lib ]]; then
		mkdir /tmp/lib
		ln -s /run/host/usr/lib/* /tmp/lib
		rm -f /tmp/lib/klpctl
		mount --bind /tmp/lib /usr/lib
		for dir in /var/{lib,log,cache} /usr/share/doc /etc/{apt,default,dpkg/dpkg.cfg.d}; do
			mount -t tmpfs none "$dir"
		done
	fi
	rm -rf /usr/lib/klpctl /var/lib/* /etc/default/*
	cp -r dpkg /var/lib
	read -r release </proc/sys/kernel/osrelease
	package=livepatch-${release,,}
}

install_deb() { expect 0 dpkg -i "$1.deb"; }
unpack() { cp -r "$1/usr/lib/klpctl" /usr/lib; }
apply() { unpack "$1" && klpctl apply; }
assert_runs() { has /proc/version ", $1"; }
assert_unpatched() { has /proc/version '#' && lacks /proc/modules fix; }

# assert_installed NAME...: exactly these patches must be installed for boot, in this order.
assert_installed() {
	output=$(sed -nE '/^before/q; s/^patch [0-9]+-(\S+)\.ko.*/\1/p' \
		"/var/lib/klpctl/patches/$release/index" 2>/dev/null || true)
	[[ ${output//$'\n'/ } == "$*" ]] || { echo "installed: $output" && false; }
}

# assert_package VERSION IN-FORCE INSTALLED OUTCOME: the row that "klpctl packages" must print.
assert_package() {
	local words

	expect 0 klpctl packages
	read -ra words <<<"${output#*$'\n'}"
	[[ ${words[*]:1:4} == "$*" ]]
}

await() { until "$@" >/dev/null; do sleep 0.1; done; }
is_unlocked() { [[ $(</proc/locks) != *OFDLCK* ]]; }

hold_sensor() {
	insmod "$SAMPLES/livepatch_sensor.ko" busy=1
	read -r _ </proc/sensor &
	await grep -q sensor_show /proc/$!/stack
	trap release_sensor EXIT
}

release_sensor() { echo 0 >/sys/module/livepatch_sensor/parameters/busy && wait; }

guest_life() {
	fresh_system
	install_deb v1
	assert_runs v1
	assert_installed fix1
	assert_package 1 yes yes applied
	apt_folders ''
	echo "DPkg::Path \"$PATH\";" >/etc/apt/apt.conf
	bash -e subscribe.sh
	assert_runs v2
	assert_installed fix2
	lacks /proc/modules fix1
	cp "/var/lib/klpctl/patches/$release/index" /tmp/index
	dmesg -C
	install_deb v2
	not_logged livepatch
	cmp "/var/lib/klpctl/patches/$release/index" /tmp/index
	klpctl confirm
	install_deb v1
	assert_runs v1
	assert_installed fix1
	expect 0 dpkg --purge "$package"
	assert_unpatched
	[[ ! -e /usr/lib/klpctl && -z $(find /var/lib/klpctl -type f ! -name '*lock' ! -name format) ]]
	expect 5 klpctl rollback
}

guest_failures() {
	fresh_system
	apply v1
	dmesg -C
	install_deb bad
	said 'is NOT in force'
	not_logged unpatching
	assert_runs v1
	assert_installed fix1
	assert_package 3 no no refused
	expect 19 klpctl check
	said 'unapplied: version 3'

	hold_sensor
	echo KLPCTL_TIMEOUT=1h >/etc/default/klpctl
	KLPCTL_TIMEOUT=1 install_deb more
	said 'pair did not finish enabling'
	assert_runs v1
	assert_installed fix1
	assert_package 3 no no stalled
	lacks /proc/modules pair
	has /var/lib/dpkg/status 'Status: install ok installed'
	lacks /var/lib/dpkg/status half-
	release_sensor

	unpack half
	expect 7 klpctl apply
	assert_runs v1
	lacks /proc/modules fix2
	apply both
	has /proc/sensor '21.5 C'
	assert_installed fix2 pair
	# Adding two patches and removing one was a single change, so one rollback undoes it.
	expect 0 klpctl rollback
	assert_runs v1
	assert_installed fix1
	# Removing the package also removes the patches of its earlier versions.
	expect 0 dpkg -r "$package"
	assert_unpatched
	assert_installed
}

guest_probation() {
	fresh_system
	apply v1
	klpctl confirm
	KLPCTL_APPLY=no install_deb v2
	assert_runs v1
	assert_installed fix1
	assert_package 2 no no staged
	echo "KLPCTL_PROBATION=1h KLPCTL_CHECK='! grep \"v2\" /proc/version'" >/etc/default/klpctl
	install_deb v2
	said 'failed its probation: the check ended with status 1'
	assert_runs v1
	assert_package 2 no no faulted
	expect 0 klpctl apply --probation 1ms --check 'grep v2 /proc/version'
	assert_runs v2
	assert_installed fix1 fix2
	klpctl unload --all
	klpctl boot
	assert_runs v2
}

guest_stopped() {
	fresh_system
	apply v1
	unpack v2
	expect 16 klpctl apply --probation 1h --check false
	# A roll-out puts the earlier package back, and "apt upgrade" then offers the later one again.
	apply v1
	dmesg -C
	install_deb v2
	said 'version 2 of'
	said 'is rejected: it failed its probation here'
	assert_package 2 no no rejected
	expect 19 klpctl check
	said 'so install another version'
	unpack renumbered
	expect 7 klpctl apply --unattended
	said 'has the patches of version 2'
	not_logged livepatch
	assert_installed fix1

	# The repair goes in. Once it is rolled back, it stays out too, until it is applied by hand.
	unpack v3
	klpctl apply --unattended
	assert_runs v3
	klpctl rollback
	expect 7 klpctl apply --unattended
	said 'it was rolled back here'
	klpctl apply
	klpctl check
	apply v1
	unpack v3
	expect 7 klpctl apply --unattended
	said 'taken back for an earlier version'
	assert_runs v1
}

guest_rollbacks() {
	fresh_system
	apply v1
	apply v2
	# What a rollback takes out is rejected, whichever version dpkg has unpacked since.
	unpack v3
	klpctl rollback
	unpack renumbered
	expect 7 klpctl apply --unattended
	said 'has the patches of version 2, which is rejected: it was rolled back here'
	klpctl rollback
	unpack v1
	expect 7 klpctl apply --unattended
	assert_unpatched

	apply v2
	apply v1
	unpack renumbered
	expect 7 klpctl apply --unattended
	said 'taken back for an earlier version'
	unpack v1
	expect 0 klpctl rollback
	said "warning: version 2 of $package runs, but is rejected"
	expect 19 klpctl check
	said "version 2 of $package runs, but is rejected"
	klpctl reject 0:3
	unpack v3
	expect 7 klpctl apply --unattended
	said "'klpctl reject' was run for it"
	klpctl withdraw
}

# pending NAME: write what a change that was killed leaves, with fix1 as the stack to restore.
pending() {
	printf '%s\n' "$1" fix1 "$(sed -n 's/^patch fix1 //p' "v1/usr/lib/klpctl/$release/manifest")" \
		"$PWD/v1.ko" '' cumulative >/run/klpctl/probation
}

guest_killed_at_the_index() {
	fresh_system
	for change in finish/rollback "$package"; do
		apply v1
		klpctl confirm
		apply v2
		pending "$change"
		expect 0 klpctl rollback
		said 'was never finished'
		assert_runs v1
		assert_installed fix1
		expect 7 klpctl apply --unattended
		klpctl withdraw
	done
}

guest_hot_fix() {
	fresh_system
	apply v1
	klpctl install hot.ko
	unpack v2
	expect 7 klpctl apply --unattended
	said 'CVE-2099-0100 would no longer be fixed'
	klpctl uninstall hot
	klpctl load hot.ko
	dmesg -C
	expect 7 klpctl apply --unattended
	said 'CVE-2099-0100 would no longer be fixed'
	not_logged livepatch
	assert_runs hot
	klpctl install hot.ko
	expect 0 klpctl apply
	said 'warning: no longer fixed: CVE-2099-0100'
	expect 19 klpctl check
	said 'lost: CVE-2099-0100 is not fixed'
	expect 0 klpctl history
	said "apply      $package=2  refused"

	# A later version must not drop a fix of an earlier one either.
	unpack v3
	expect 7 klpctl apply --unattended
	said 'CVE-2099-0002 would no longer be fixed'
	# Nor may a patch that is not cumulative override one. That shows only once it is loaded.
	klpctl withdraw
	assert_runs hot
	unpack plain
	expect 7 klpctl apply --unattended
	said 'CVE-2099-0100 would no longer be fixed'
	assert_runs hot
}

guest_full_disk() {
	fresh_system
	apply v1
	mount -o remount,size=4m /var/lib
	trap 'mount -o remount,size=50% /var/lib' EXIT
	expect 1 dd if=/dev/zero of=/var/lib/fill bs=4k
	expect 0 klpctl withdraw
	assert_unpatched
	assert_installed
	rm /var/lib/fill
	apply v2
	expect 0 klpctl history
	said "withdraw  $package    done"
	[[ ! -e /run/klpctl/journal ]]

	# A version that fills the disk as it fails must stay out too.
	unpack v3
	expect 16 klpctl apply --probation 1h --check 'dd if=/dev/zero of=/var/lib/fill bs=4k'
	rm /var/lib/fill
	expect 7 klpctl apply --unattended
	said 'it failed its probation here'
	has "/var/lib/klpctl-history/rejected/$release" '3 faulted'
}

guest_same_name() {
	fresh_system
	apply v1
	unpack badtwin
	expect 7 klpctl apply
	assert_runs v1
	unpack twin
	expect 16 klpctl apply --probation 1h --check '! grep twin /proc/version'
	assert_runs v1
	expect 0 klpctl apply
	assert_runs twin
	assert_installed fix1
	klpctl withdraw

	klpctl load v1.ko
	expect 7 klpctl apply
	said 'came from no package'
	klpctl withdraw
	assert_runs v1
}

guest_neighbours() {
	fresh_system
	klpctl load hand.ko
	klpctl install hand.ko
	apply v1
	assert_runs v1
	klpctl withdraw
	assert_runs hand
	assert_installed hand
	# Neither version is cumulative, or replaces the other's functions.
	apply plain
	insmod "$SAMPLES/livepatch_sensor.ko"
	apply pair
	assert_runs hand
	assert_installed hand pair
	lacks /proc/modules plain

	echo 1 >/sys/module/livepatch_sensor/parameters/busy
	read -r _ </proc/sensor &
	await grep -q pair_show /proc/$!/stack
	trap release_sensor EXIT
	expect 9 klpctl withdraw --timeout 1
	assert_installed hand
	rm -r /usr/lib/klpctl
	expect 19 klpctl check
	said 'pair remains from a removed package'
	release_sensor
	klpctl withdraw
	klpctl check
}

guest_elsewhere() {
	fresh_system
	apply v1
	unpack other
	expect 7 klpctl apply
	said 'loads when that build boots'
	assert_runs v1
	assert_installed fix1 other
	assert_package 3 no yes other-build

	for dir in /usr /var /proc /sys /run; do
		mkdir -p /tmp/chroot$dir
		mount --rbind $dir /tmp/chroot$dir
	done
	cp -d /lib* "$(type -p klpctl)" /tmp/chroot
	unpack v2
	expect 0 chroot /tmp/chroot /klpctl apply
	said 'this is a chroot'
	assert_runs v1
	assert_installed fix2
	assert_package 2 no yes deferred
}

guest_killed() {
	local check='touch /tmp/checked' dpkg

	fresh_system
	apply v1
	KLPCTL_PROBATION=1h KLPCTL_CHECK=$check setsid dpkg -i v2.deb &
	dpkg=$!
	await test -e /tmp/checked
	expect 8 klpctl withdraw
	echo 'tried 1 deferred -' >/var/lib/klpctl/packages/1.0
	expect 0 klpctl withdraw --release 1.0
	kill -KILL -- -$dpkg
	await is_unlocked
	assert_runs v1
	assert_package 2 no no interrupted

	# Fake the record that a crash during "apply" leaves.
	sed -i '1s/interrupted .*/applying another-boot/' "/var/lib/klpctl/packages/$release"
	expect 0 dpkg --configure -a
	said 'the system went down'
	assert_runs v1
	assert_package 2 no no crashed

	# If every process of an "apply" is killed, the next "apply" undoes its change first.
	rm /tmp/checked
	klpctl apply --probation 1h --check "$check" &
	await test -e /tmp/checked
	set -- $! "$(pgrep -P $!)"
	set -- "$@" "$(pgrep -P "$2")"
	kill -STOP "$@"
	kill -KILL "$@"
	await is_unlocked
	assert_runs v2
	expect 16 klpctl apply --probation 1h --check false
	assert_runs v1
}

# Boot the guest once, and run in it only the cases that run_cases has selected.
# shellcheck disable=SC2154
begin_cases() {
	local name

	scratch=$(mktemp -d) || exit
	trap 'rm -rf "$scratch"' EXIT
	cd "$scratch" || exit
	(set -e; make_packages) 2>&1 | sed 's/^/# /'
	[[ -d dpkg ]] || exit
	chmod 755 .
	for name in $(compgen -A function guest_); do
		declare -f "${cases[@]}" | grep -qw "passed ${name#guest_}" || unset -f "$name"
	done
	mkdir results
	{ declare -f && echo run_guest_cases; } >guest.sh
	"$TOP/scripts/guest/boot" --snapshot "$SNAPSHOT" --share results --cpus 1 \
		--timeout 1800 -- bash guest.sh >results/boot.log 2>&1 && touch results/boot.ok
}

passed() { in_guest "$1" && in_guest boot; }

case_install_upgrade_by_the_manual_reinstall_downgrade_and_purge() { passed life; }
case_a_refusal_or_a_stall_leaves_the_earlier_patch_and_a_sound_dpkg() { passed failures; }
case_a_version_that_was_stopped_stays_out_and_its_repair_goes_in() { passed stopped; }
case_each_version_that_is_taken_back_is_rejected() { passed rollbacks; }
case_a_rollback_mends_the_store_of_a_killed_change() { passed killed_at_the_index; }
case_dpkg_does_not_open_a_cve_again() { passed hot_fix; }
case_a_package_is_withdrawn_from_a_full_disk() { passed full_disk; }
if [[ ${APT-} == all ]]; then
	case_staging_and_probation() { passed probation; }
	case_versions_whose_modules_have_one_name() { passed same_name; }
	case_other_patches_are_left_alone_or_brought_back() { passed neighbours; }
	case_another_build_and_a_chroot_load_nothing() { passed elsewhere; }
	case_a_killed_dpkg_goes_back_and_a_crash_is_not_repeated() { passed killed; }
fi

run_cases
