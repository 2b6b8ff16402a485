# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Helpers for klpctl's tests on the host. "make test" sets KDIR, KLPCTL, SAMPLES and SNAPSHOT.

# shellcheck source=tests/host/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/../../../tests/host/lib.sh"

tool=$TOP/tools/livepatch
# These directories last for the whole run, so that the modules are built only once.
prefix=$SNAPSHOT/klpctl-prefix
modules=$SNAPSHOT/klpctl-modules
mistakes=$SNAPSHOT/klpctl-mistakes

mkdir -p "$prefix"/{bin,share}
cp "$KLPCTL"{,-build,-catch-up,-inlines} "$prefix/bin"
ln -sfn "$tool" "$prefix/share/klpctl"
PATH=$prefix/bin:$PATH

kbuild() { make -s -C "$KDIR" -j"$JOBS" M="$modules" "$@" modules; }

# Build the modules in tests/modules. lt-good.ko is linked; good-unlinked.ko is it before linking.
need_modules() {
	[[ ! -f $modules/good-unlinked.ko ]] || return 0
	rsync -a "$tool/tests/modules/" "$modules"
	kbuild KLPCTL=true 2>/dev/null || kbuild KLPCTL=true
	cp "$modules/lt-good.ko" "$modules/unlinked"
	kbuild
	mv "$modules/unlinked" "$modules/good-unlinked.ko"
}

# Build the modules in tests/mistakes, without linking them.
need_mistakes() {
	[[ ! -f $mistakes/built ]] || return 0
	rsync -a "$tool/tests/mistakes/" "$mistakes"
	make -s -C "$KDIR" -j"$JOBS" M="$mistakes" KBUILD_MODPOST_WARN=1 \
		KLPCTL_INCLUDE="$tool/include" modules
	touch "$mistakes/built"
}

# json FILTER COMMAND...: what the command prints must make the jq filter true.
json() { "${@:2}" | tee /dev/stderr | jq -e "$1"; }

lines_said() { (($(wc -l <<<"$output") == $1)); }
not_said() { [[ $output != *"$1"* ]] || { echo "the output has '$1'"; return 1; }; }

# sign FILE: give it the trailer of a signed module.
sign() { printf 'signature\0\0\2\0\0\0\0\0\0\0\0\11~Module signature appended~\n' >>"$1"; }

# poke FILE OFFSET BYTES: overwrite; BYTES may have backslash escapes.
poke() { printf %b "$3" | dd of="$1" bs=1 seek="$2" conv=notrunc status=none; }

# respell FILE OLD NEW: replace text by other text of the same length.
respell() { OLD=$2 NEW=$3 perl -0777pi -e 's/\Q$ENV{OLD}\E/$ENV{NEW}/g' "$1"; }
