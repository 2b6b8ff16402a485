#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "klpctl package", and installing its packages into a system image that is not running.

# shellcheck source=tools/livepatch/tests/lib-apt.sh
. "$(dirname "$0")/lib-apt.sh"

new_image() {
	cd "$tmp"
	root="$tmp/an image"
	index=$root/var/lib/klpctl/patches/$release/index
	empty_dpkg "$root/var/lib/dpkg"
}

in_image() {
	expect 0 dpkg --root "$root" --log /dev/null --force-script-chrootless,not-root,bad-path "$@"
}

# install_version VERSION FILE...: package the patches, and install the package in the image.
install_version() { in_image -i "$(klpctl package --package-version "$@")"; }
assert_installed() {
	json "[.installed[].name] | join(\" \") == \"$*\"" klpctl installed -j --root "$root"
}
assert_package() { json ".packages[0] | $1" klpctl packages --json --root "$root"; }
trust_all() { sed -i 's/ new ready / proven ready /' "$index"; }

case_it_tells_its_version_and_cves_and_keeps_a_signature() {
	local deb

	cd "$tmp"
	variant cumulative a.ko fix_a klp_cve=CVE-2099-0001 description=First
	variant fix b.ko fix_b version=2.1 klp_cve=CVE-2099-0002
	sign a.ko
	xz -k a.ko
	deb=$(umask 077 && DEBFULLNAME='' DEBEMAIL='' klpctl package a.ko.xz b.ko)
	[[ $deb == "./${package}_2.1_amd64.deb" ]]
	expect 0 dpkg-deb --field "$deb"
	said "Maintainer: Built by $(id -nu) <"
	said 'Livepatch-Patches: fix_a fix_b'
	expect 0 dpkg-deb --field "$deb" Description
	said "Linux $release, version 2.1"
	said 'It fixes: CVE-2099-0001 CVE-2099-0002'
	said '* fix_a: First'
	dpkg-deb -x "$deb" root
	cmp a.ko "root/usr/lib/klpctl/$release/fix_a.ko"
	[[ -z $(find root/usr ! -perm -o=r) ]]
	lintian --fail-on error "$deb"

	touch -d 2020-01-01 b.ko
	klpctl package -o 1.deb b.ko
	sleep 1
	klpctl package -o 2.deb b.ko
	cmp 1.deb 2.deb
}

case_odd_text_stays_text() {
	new_image
	# shellcheck disable=SC2016
	variant cumulative a.ko '$(>x)'\''"`\;*' $'description=a\n\nEssential: yes\xff' $'klp_cve=\r\e[2J'
	DEBFULLNAME=$'a\nEssential: yes' klpctl package -o a.deb --package-version 1:2~a-1 a.ko
	[[ $(dpkg-deb --field a.deb Essential) != yes* ]]
	expect 0 dpkg-deb --field a.deb
	said 'a\x0a\x0aEssential: yes\xff'
	said 'Livepatch-Cves: \x0d\x1b[2J'
	in_image -i a.deb
	assert_package '.installed and .version == "1:2~a-1"'
	in_image --purge "$package"
	assert_installed
	[[ -z $(find . -name x) ]]

	variant fix b.ko fix_b version=1
	respell b.ko "vermagic=${release::4}" vermagic=6_RC
	[[ $(klpctl package b.ko) == ./livepatch-6-rc* ]]
	respell b.ko vermagic=6_RC 'vermagic=6;ls'
	expect 3 klpctl package b.ko
	said 'not a kernel release'
}

case_what_no_host_could_load_is_refused() {
	local version

	refused() { expect "$1" klpctl package "${@:3}" && said "$2" && lines_said 1; }
	cd "$tmp"
	variant fix a.ko fix_a version=1
	variant fix b.ko fix_b
	variant cumulative c.ko fix_c version=1
	refused 2 'states no version' a.ko b.ko
	for version in '' v1 '1 2' 1- 1: 1/2 $'1\n' "$(printf %065d 1)"; do
		refused 2 'not a Debian version' --package-version "$version" a.ko
	done
	refused 2 'both called fix_a' a.ko a.ko
	refused 2 'would replace a.ko' a.ko c.ko
	refused 2 'does not end in .deb' -o a.ko a.ko
	refused 2 '64 patches at most' {1..65}
	refused 3 none.ko none.ko
	refused 3 sensor "$SAMPLES/livepatch_sensor.ko"
	refused 1 'cannot write' -o none/a.deb a.ko
	for_other_build b.ko
	refused 3 'different builds of vmlinux' b.ko a.ko
	respell b.ko "vermagic=${release::1}" vermagic=1
	refused 3 'make a package for each' b.ko a.ko
	expect 11 env PATH=/none TMPDIR="$tmp" "$KLPCTL" package a.ko
	said 'cannot run dpkg-deb'
	[[ $(echo *) == 'a.ko b.ko c.ko' ]]
}

case_an_upgrade_keeps_one_trusted_version_and_a_downgrade_none() {
	local n

	new_image
	for n in 1 2 3 4; do
		variant cumulative v$n.ko fix$n
	done
	variant fix hand.ko hand
	klpctl install --root "$root" hand.ko
	install_version 1 v1.ko
	said 'and not now'
	assert_package '.installed and (.in_force | not) and .outcome == "deferred"'
	trust_all
	install_version 2 v2.ko
	assert_installed hand fix1 fix2
	install_version 3 v3.ko
	assert_installed hand fix1 fix3
	trust_all
	install_version 10 v4.ko
	assert_installed hand fix3 fix4
	KLPCTL_APPLY=no install_version 3 v3.ko
	assert_package '.installed | not'
	trust_all
	install_version 2 v2.ko
	assert_installed hand fix2
	in_image --remove "$package"
	assert_installed hand
	[[ $(echo "${index%/*}"/*.ko) == */0001-hand.ko && $(grep -c . "$index") == 2 ]]
}

case_a_later_version_is_no_spare_for_an_earlier_one_of_the_same_name() {
	new_image
	variant cumulative v1.ko fix
	variant cumulative v2.ko fix
	install_version 2 v2.ko
	trust_all
	install_version 1 v1.ko
	json '.installed[0].spare == null' klpctl installed -j --root "$root"
	trust_all
	install_version 2 v2.ko
	json '.installed[0].spare' klpctl installed -j --root "$root"
}

case_bad_settings_and_damaged_files_change_nothing_and_never_fail_dpkg() {
	local setting dir

	new_image
	variant cumulative v1.ko fix1
	variant cumulative v2.ko fix2
	install_version 1 v1.ko
	mkdir -p "$root/etc/default"
	for setting in KLPCTL_APPLY=No KLPCTL_TIMEOUT=soon KLPCTL_CHECK=true 'if ('; do
		echo "$setting" >"$root/etc/default/klpctl"
		install_version 2 v2.ko
		said 'is NOT in force'
		assert_installed fix1
		assert_package '.outcome == "staged" and (.installed | not)'
	done
	dir=$root/usr/lib/klpctl/$release
	variant cumulative "$dir/fix2.ko" fix2
	expect 3 klpctl apply --root "$root" --release "$release"
	said 'not the file that its package lists'
	echo 'patch ../x 1' >"$dir/manifest"
	expect 3 klpctl apply --root "$root" --release "$release"
	expect 3 klpctl packages --root "$root"
	expect 5 klpctl apply --root "$root" --release 1.0
	expect 2 klpctl withdraw --root "$root" --release ../x
	assert_installed fix1
	rm "$root/etc/default/klpctl"
	in_image --purge "$package"
	assert_installed
}

# subscribe STATUS: run the manual's commands for a host, with the image's root and kernel release.
subscribe() {
	rm -rf "$root"
	empty_dpkg "$root/var/lib/dpkg"
	apt_folders "$root"
	cat >apt.conf <<-END
		Dir "$root";
		APT::Sandbox::User "$(id -nu)";
		DPkg::Path "$PATH";
		DPkg::Options { "--root=$root"; "--log=/dev/null";
			"--force-script-chrootless,not-root,bad-path"; };
	END
	manual_block 3 "file:$tmp/repo/public" |
		sed "s|/etc/|$root&|; s|\$(uname -r)|$release|; /^klpctl check/d" >subscribe.sh
	expect "$1" env LC_ALL=C APT_CONFIG="$tmp/apt.conf" bash -e subscribe.sh
}

case_apt_refuses_what_is_unsigned_altered_or_signed_by_another() {
	local root=$tmp/root dists=repo/public/dists/livepatch

	refused() {
		subscribe 100
		said "$1"
		[[ ! -e $root/usr/lib/klpctl && ! -e $root/var/lib/klpctl ]]
		rm -r repo/public
		cp -a sound repo/public
	}
	cd "$tmp"
	variant cumulative fix2.ko fix2 version=2
	publish
	cp -a repo/public sound
	subscribe 0
	assert_installed fix2

	# Change the date of the archive's first member. dpkg would accept that, so apt must notice.
	poke "$(find repo/public -name '*.deb')" 24 9
	refused 'Hash Sum mismatch'
	rm $dists/{InRelease,Release.gpg}
	refused 'is not signed'
	sed -i 's/^Components: main/& more/' $dists/InRelease
	refused BADSIG
	rm $dists/main/*/Packages.gz
	sed -i 's/^Version: 2/Version: 3/' $dists/main/*/Packages
	refused 'Hash Sum mismatch'
	mkdir another
	cp fix2.ko another
	(cd another && publish)
	cp -r another/$dists/* $dists
	refused NO_PUBKEY
}

run_cases
