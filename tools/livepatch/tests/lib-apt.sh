# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Helpers for the tests of packages of patches. They make many patches by editing the samples'
# files, which needs no compiler.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

release=$(<"$KDIR/include/config/kernel.release")
package=livepatch-${release,,}

# variant SAMPLE FILE NAME [MODINFO]...: copy a sample to FILE with a new build ID, the name NAME,
# and MODINFO in place of its description. If it patches /proc/version, that ends with FILE's stem.
variant() {
	local linked=$scratch/linked-$1.ko

	[[ -e $linked ]] || klpctl link -k "$KDIR" -o "$linked" "$SAMPLES/livepatch_$1.ko" >/dev/null
	# shellcheck disable=SC2016,SC2094
	OLD=livepatch_$1 NEW=$3 STEM=$(basename "$2" .ko) INFO=$(printf '%s\1' "${@:4}") perl -0777pe '
		sub fit { length $_[0] <= $_[1] or die "too long: $_[0]"; pack "a$_[1]", $_[0] }
		s/\Q$ENV{OLD}\E\0/fit($ENV{NEW}, length $&)/ge;
		s/with (a live fix|all live fixes)\n\0/fit("$ENV{STEM}\n", length $&)/e;
		s/description=Livepatch[^\0]*/fit($ENV{INFO} =~ tr|\x01|\0|r, length $&)/ge;
		s/\x14\0\0\0\x03\0\0\0GNU\0\K.{20}/fit($ENV{STEM}, 20)/se or die "no build ID"' \
		"$linked" >"$2"
}

# for_other_build FILE: make the patch look as if it were linked against another vmlinux.
for_other_build() { perl -0777pi -e 's/vmlinux=\K[0-9a-f]{40}/"0" x 40/ge or die' "$1"; }

# empty_dpkg DIR: create a dpkg database in which only klpctl is installed.
empty_dpkg() {
	mkdir -p "$1"/{info,updates}
	printf '%s\n' /. /usr /usr/lib /usr/share /usr/share/doc >"$1/info/klpctl.list"
	printf '%s\n' 'Package: klpctl' 'Status: install ok installed' 'Architecture: all' \
		"Version: $(klpctl --version | cut -d' ' -f2)" 'Maintainer: -' 'Description: -' \
		>"$1/status"
}

# manual_block N URI: the Nth block of commands on the manual's page, for a repository at URI.
manual_block() {
	awk -v n="$1" '/^[^\t]/ { on = $0 == ".. code-block:: sh" && !--n; next }
		on { print substr($0, 2) }' "$TOP/Documentation/livepatch/fleet.rst" |
		sed "s|https://apt.example.com/|$2|" | grep .
}

# publish: make a key and a repository here, with fix2.ko in it, as the manual says.
publish() (
	# The keyring goes in a temporary directory, as the path of gpg-agent's socket must be
	# short.
	GNUPGHOME=$(mktemp -d) || exit
	export GNUPGHOME
	trap 'gpgconf --kill gpg-agent; rm -rf "$GNUPGHOME"' EXIT
	{ manual_block 1 && manual_block 2; } >publish.sh
	bash -e publish.sh
)

# apt_folders ROOT: create the directories that apt needs.
apt_folders() {
	mkdir -p "$1"/etc/apt/{sources.list,apt.conf,preferences}.d \
		"$1"/var/{lib/apt/lists/partial,cache/apt/archives/partial,log/apt}
}
