# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# A store of format 1, byte for byte and mode for mode as klpctl 1.0 wrote it.

# install_1 ROOT RELEASE NUMBER NAME FILE: what "klpctl install --root ROOT FILE" did.
install_1() {
	local base=$1/var/lib/klpctl file

	printf -v file %s/patches/%s/%04d-%s.ko "$base" "$2" "$3" "$4"
	install -d "${file%/*}"
	install -m 644 "$5" "$file"
	install -m 600 /dev/null "$base/lock"
	install -m 644 /dev/stdin "$base/format" <<<1
}

# crash_1 ROOT RELEASE NUMBER NAME: what "klpctl boot" left if it crashed in that patch.
crash_1() {
	local file

	printf -v file %s/var/lib/klpctl/patches/%s/%04d-%s.loading "$@"
	install -m 644 /dev/null "$file"
}
