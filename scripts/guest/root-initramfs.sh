# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# The part of "boot" for a guest that has only an initramfs. It suits kernels that are not ours,
# such as Debian's, which cannot mount the host's files.

prepare_guest() {
	((${#command[@]} == 0)) || die "--initramfs takes no command: its /init does the job"
	[[ -x $initramfs/init ]] || die "'$initramfs' has no executable init"
	pack_initramfs "$initramfs"
	devices+=(-serial chardev:console)
	# One CPU, because such kernels lack GUEST_TEXT_POKE_TWICE; see the top Kconfig.
	cpus=${cpus:-1} memory=${memory:-2048}
	# QEMU 7.2 may leave garbage in the flags after the cmpxchg16b in Debian's allocator.
	[[ $emulated_cpu != qemu64 ]] || emulated_cpu+=,-cx16
	cmdline="console=ttyS0 quiet oops=panic panic_on_warn=1 panic=-1$append"
}

run_guest() {
	start_qemu </dev/null
	wait_for_qemu
}

check_result() {
	check_console
	((qemu_status == 0)) || fail_unfinished "QEMU ended with status $qemu_status"
}
