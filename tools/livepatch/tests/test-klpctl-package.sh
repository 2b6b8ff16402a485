#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "make install", "make dist", and those parts of "make deb" that need no kernel build.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"

case_the_source_release_installs_the_tool_without_a_kernel() {
	local root="$tmp/a root/opt/klp" tarball

	tarball=$(OUT=$tmp make -s -C "$TOP" dist)
	tar -xf "$tarball" -C "$tmp"
	cd "${tarball%.tar.xz}"
	[[ ! -e .git ]]
	CACHE=$tmp/cache CFLAGS=-O0 make -s install PREFIX=/opt/klp DESTDIR="$tmp/a root"
	[[ ! -e $tmp/cache ]]
	[[ $("$root/bin/klpctl" --makefile) == "$root/share/klpctl/klpctl.mk" ]]
	grep -x 'ExecStart=/opt/klp/bin/klpctl boot' \
		"$root/lib/systemd/system/sysinit.target.wants/klpctl.service"
	ls "$root/share"/{man/man8/klpctl.8,bash-completion/completions/klpctl,klpctl/include/klpctl.h}
	"$root/bin/klpctl" build --help

	# A release that is made outside git must hold the same files.
	diff <(tar -tf "$tarball") <(tar -tf "$(OUT=$tmp/again make -s dist)")
	make -s -C tools/livepatch uninstall PREFIX=/opt/klp DESTDIR="$tmp/a root"
	[[ -z $(find "$root" ! -type d) ]]
}

case_the_tool_and_the_builder_are_packages_apart_and_pass_lintian() {
	local version deb

	OUT=$tmp CFLAGS=-O0 DEBFULLNAME='' DEBEMAIL='' "$TOP/scripts/package-deb" programs
	lintian --fail-on error "$tmp"/*.deb
	version=$(make -s -C "$tool" version)
	deb=$(echo "$tmp/klpctl_$version"_*.deb)
	expect 0 dpkg-deb --field "$deb" Depends Maintainer
	said libelf1
	said libkmod2
	said libsmartcols1
	said "Built by $(id -nu) <"
	not_said libdw
	not_said gcc
	dpkg-deb -x "$deb" "$tmp/root"
	"$tmp/root/usr/bin/klpctl" info "$SAMPLES/livepatch_fix.ko"
	ls "$tmp/root/usr"/{share/man/man8/klpctl.8.gz,lib/systemd/system/sysinit.target.wants/klpctl.service}
	expect 11 "$tmp/root/usr/bin/klpctl" build --help

	deb=$(echo "$tmp/klpctl-build_$version"_*.deb)
	expect 0 dpkg-deb --field "$deb" Depends
	said libdw1
	said "klpctl (= $version)"
	dpkg-deb -x "$deb" "$tmp/root"
	expect 0 "$tmp/root/usr/bin/klpctl" build --help
	ls "$tmp/root/usr"/{bin/klpctl-inlines,share/man/man1/klpctl-build.1.gz}
	ls "$tmp/root/etc"/{kernel/postinst.d/klpctl,update-motd.d/60-klpctl,needrestart/conf.d/klpctl.conf}

	# The collection works from where it is installed, and nothing starts its timer.
	deb=$tmp/klpctl-fleet_${version}_all.deb
	dpkg-deb -x "$deb" "$tmp/root"
	ANSIBLE_COLLECTIONS_PATH=$tmp/root/usr/share/ansible/collections ANSIBLE_HOME=$tmp/ansible \
		LC_ALL=C.UTF-8 ansible-playbook --syntax-check livepatch.fleet.{setup,publish} </dev/null
	[[ $(find "$tmp/root" -name klpctl-catch-up.timer) == "$tmp"/root/usr/lib/systemd/system/klp* ]]
	expect 0 dpkg-deb --info "$deb"
	not_said postinst
}

case_the_package_of_symbols_links_as_vmlinux_does() {
	need_modules
	dpkg-deb -x "$(OUT=$tmp "$TOP/scripts/package-deb" symbols "$KDIR")" "$tmp/root"
	klpctl link --kdir "$tmp"/root/usr/src/linux-headers-* --symvers "$modules/Module.symvers" \
		-o "$tmp/out.ko" "$modules/good-unlinked.ko"
	cmp "$tmp/out.ko" "$modules/lt-good.ko"
}

case_a_missing_config_is_refused_before_any_build() {
	expect 1 env CONFIG="$tmp/none" OUT="$tmp/out" "$TOP/scripts/package-deb"
	said "cannot read the config '$tmp/none'"
	[[ ! -e $tmp/out ]]
}

run_cases
