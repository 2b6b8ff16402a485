# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# The machine that QEMU emulates for each architecture.
#
# It has three terminals: for the kernel's console, the job's output, and the token by which the
# guest says that the job has ended. Their character devices are called console, job and token.
#
#	emulator, emulated_cpu, machine		QEMU's name, its -cpu, and its other arguments
#	machine_cmdline				arguments for the kernel's command line
#	job_tty, token_tty			in the guest's /dev
#	virtio_bus				the suffix of its virtio devices' names

case $GUEST_ARCH in
x86_64)
	emulator=qemu-system-x86_64 emulated_cpu=qemu64 virtio_bus=pci job_tty=ttyS1 token_tty=ttyS2
	machine=(-serial chardev:console -serial chardev:job -serial chardev:token)
	# On a busy host, the timer may tick too seldom for the kernel's test of it.
	machine_cmdline="console=ttyS0 no_timer_check" ;;
arm64)
	# The architecture's own cipher for signing pointers is very slow to emulate.
	emulator=qemu-system-aarch64 emulated_cpu=max,pauth-impdef=on,sve=off,sme=off
	virtio_bus=device job_tty=hvc0 token_tty=hvc1
	machine=(-machine "virt,gic-version=3" -serial chardev:console)
	machine_cmdline=console=ttyAMA0 ;;
ppc64le)
	emulator=qemu-system-ppc64 emulated_cpu=power9 virtio_bus=pci job_tty=hvc1 token_tty=hvc2
	# QEMU would warn that it emulates no defence against speculation.
	machine=(-machine "pseries,cap-cfpc=broken,cap-sbbc=broken,cap-ibs=broken,cap-ccf-assist=off"
		-serial chardev:console)
	machine_cmdline=console=hvc0 ;;
s390x)
	emulator=qemu-system-s390x emulated_cpu=max virtio_bus=ccw job_tty=hvc0 token_tty=hvc1
	machine=(-machine s390-ccw-virtio -device "sclpconsole,chardev=console")
	machine_cmdline=console=ttysclp0 ;;
esac

[[ $job_tty != hvc* ]] || machine+=(-device "virtio-serial-$virtio_bus,max_ports=2"
	-device "virtconsole,chardev=job" -device "virtconsole,chardev=token")
