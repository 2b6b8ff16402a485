#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "klpctl fixed" checks each CVE of a built patch by the functions that carry it. And this klpctl
# and the released one read each other's modules, notes, stores and packages.
# shellcheck disable=SC2016

# shellcheck source=tools/livepatch/tests/lib-build.sh
. "$(dirname "$0")/lib-build.sh"
# shellcheck source=tools/livepatch/tests/lib-build-guest.sh
. "$(dirname "$0")/lib-build-guest.sh"

# The commit of the last release.
released=c11d052

# write_fix NAME SUBJECT
write_fix() {
	write_diff body
	printf 'Subject: [PATCH] %s\n\n---\n' "$2" | cat - body.diff >"$1.diff"
}

build_patches() {
	start_of fs/eventfd.c eventfd_ctx_do_read <<<'	if (ctx->count == 77) ctx->count++;'
	write_fix helper 'eventfd: fix the helper (CVE-2099-0001)'
	tag fs/proc/cmdline.c cmdline_proc_show '<fixed>'
	write_fix cmdline 'proc: fix cmdline (CVE-2099-0002)'
	start_of samples/kobject/kobject-example.c foo_show <<<'	foo++;'
	write_fix module 'kobject: fix the example (CVE-2099-0003)'
	tag fs/proc/version.c version_proc_show '<prepared>'
	write_fix version 'proc: prepare for the fixes'
	build 0 base helper.diff cmdline.diff module.diff version.diff

	start_of fs/eventfd.c eventfd_show_fdinfo <<-'END'
		__u64 taken;

		spin_lock_irq(&((struct eventfd_ctx *)f->private_data)->wqh.lock);
		eventfd_ctx_do_read(f->private_data, &taken);
		spin_unlock_irq(&((struct eventfd_ctx *)f->private_data)->wqh.lock);
	END
	write_diff inlines
	build 0 inlines --no-replace
	tag fs/proc/cmdline.c cmdline_proc_show '<other>'
	write_diff overrides
	build 0 overrides --no-replace
	tag fs/proc/version.c version_proc_show '<other>'
	write_diff undoes
	build 0 undoes --no-replace
}

# fixed NUMBER...: exactly these CVEs must be fixed.
fixed() { same "$(klpctl fixed | sed -n 's/^CVE-2099-000\(.\) .*/\1/p' | xargs)" "$*"; }

# says TEXT COMMAND...: the status does not matter.
says() { "${@:2}" >/tmp/said 2>&1 || true; has /tmp/said "$1"; }

load_base() { insert samples/kobject/kobject-example && load base; }

guest_a_module_that_is_missing_costs_only_its_own_cve() {
	load base
	fixed 1 2
	says 'no module kobject_example is loaded or installed' klpctl fixed CVE-2099-0003
	insert samples/kobject/kobject-example
	fixed 1 2 3
}

case_a_module_that_is_missing_costs_only_its_own_cve() {
	in_guest a_module_that_is_missing_costs_only_its_own_cve
}

guest_an_overridden_function_costs_only_its_own_cve() {
	load_base
	says 'CVE-2099-0002 would no longer be fixed' klpctl rehearse overrides.ko
	lacks /tmp/said 'CVE-2099-0001 would'
	load overrides
	fixed 1 3
	says 'base has the fix, but overrides overrides its cmdline_proc_show' \
		klpctl fixed CVE-2099-0002
	says 'CVE-2099-0001 is fixed by base' klpctl fixed CVE-2099-0001
}

case_an_overridden_function_costs_only_its_own_cve() {
	in_guest an_overridden_function_costs_only_its_own_cve
}

guest_a_fix_with_no_cve_counts_for_every_cve() {
	load_base
	load undoes
	fixed
}

case_a_fix_with_no_cve_counts_for_every_cve() { in_guest a_fix_with_no_cve_counts_for_every_cve; }

guest_a_stacked_patch_that_inlines_a_fixed_function() {
	load_base
	says 'it has the unfixed eventfd_ctx_do_read, which base fixes' klpctl rehearse inlines.ko
	has /tmp/said 'CVE-2099-0001 would no longer be fixed'
	says 'base is not in effect: inlines has the unfixed eventfd_ctx_do_read' load inlines
	fixed 2 3
	says 'inlines has the unfixed eventfd_ctx_do_read' klpctl fixed CVE-2099-0001
	unload inlines
	fixed 1 2 3
}

case_a_stacked_patch_that_inlines_a_fixed_function() {
	in_guest a_stacked_patch_that_inlines_a_fixed_function
}

# Build the released klpctl once, in the cache. A checkout without its history cannot.
build_released() {
	local dir=$CACHE/klpctl-$released

	git -C "$TOP" cat-file -e $released 2>/dev/null || return 0
	(
		lock "$dir.lock"
		[[ ! -e $dir/built ]] || exit 0
		rm -rf "$dir" && mkdir "$dir"
		git -C "$TOP" archive $released:tools/livepatch | tar -x -C "$dir"
		make -s -C "$dir" -j"$JOBS" CFLAGS=-O0
		touch "$dir/built"
	)
	ln -s "$dir" released
	released/klpctl build --kdir "$kdir" -o old.ko --patch-version 1 helper.diff cmdline.diff
}

need_released() { [[ -e released ]] || exit "$KSFT_SKIP"; }

guest_loaded_patches_of_the_release() {
	[[ -e released ]] || return 0
	load old
	fixed 1 2
	load inlines
	# Its note does not say which function fixes which CVE.
	fixed
	insert samples/kobject/kobject-example
	released/klpctl load base.ko
	released/klpctl fixed CVE-2099-000{1,2,3}
	released/klpctl unload base
}

case_loaded_patches_of_the_release() {
	need_released
	in_guest loaded_patches_of_the_release
}

# both_say FILTER ARGUMENT...: all that the release prints as JSON, this klpctl must print too.
both_say() {
	klpctl "${@:2}" --json >"$tmp/new"
	released/klpctl "${@:2}" --json >"$tmp/old"
	jq -e --slurpfile old "$tmp/old" "contains(\$old[0]) and ($1)" "$tmp/new"
}

case_files_stores_and_packages_of_the_release() {
	local file writer root release

	need_released
	release=$(<"$kdir/include/config/kernel.release")
	for file in old base; do
		both_say '.cves[:2] == ["CVE-2099-0001", "CVE-2099-0002"]' info $file.ko
		for writer in released/klpctl klpctl; do
			root=$(mktemp -d -p "$tmp")
			$writer install --root "$root" $file.ko
			both_say ".installed[0].name == \"$file\"" installed --root "$root"

			root=$(mktemp -d -p "$tmp")
			$writer package --package-version 1 -o "$root.deb" $file.ko
			dpkg-deb -x "$root.deb" "$root"
			$writer apply --root "$root" --release "$release"
			both_say '.packages[0] | .installed and .version == "1"' packages --root "$root"
			both_say ".installed[0].name == \"$file\"" installed --root "$root"
		done
	done
}

case_the_kernel_stayed_healthy() { in_guest boot; }

prepare() {
	build_patches
	build_released
	boot_guest
}

run_cases
