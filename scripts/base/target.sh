# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Which kernel the scripts work on: LINUX, TARBALL and ARCH, and all that follows from them.
# common.sh sources this file.

# Kbuild has other names for the architectures, and would take ours from the environment.
export GUEST_ARCH=${ARCH:-${GUEST_ARCH:-x86_64}}
unset ARCH CROSS_COMPILE

case $GUEST_ARCH in
x86_64) KARCH=x86 DEB_ARCH=amd64 CROSS='' IMAGE=arch/x86/boot/bzImage ;;
arm64) KARCH=arm64 DEB_ARCH=arm64 CROSS=aarch64-linux-gnu- IMAGE=arch/arm64/boot/Image ;;
ppc64le) KARCH=powerpc DEB_ARCH=ppc64el CROSS=powerpc64le-linux-gnu- IMAGE=vmlinux ;;
s390x) KARCH=s390 DEB_ARCH=s390x CROSS=s390x-linux-gnu- IMAGE=arch/s390/boot/bzImage ;;
*) die "ARCH is x86_64, arm64, ppc64le or s390x, not '$GUEST_ARCH'" ;;
esac
# Arguments for each make that runs kbuild.
KBUILD_ARGS=("ARCH=$KARCH" ${CROSS:+"CROSS_COMPILE=$CROSS"})

[[ ${LINUX-} || $GUEST_ARCH != arm64 ]] || LINUX=7.3
export LINUX=${LINUX:-6.12}

# load_series VERSION: set the array SERIES to the patches for that host, or fail if it is unknown.
# They are those of patches/VERSION/ and patches/common/, in the order of their file names.
# If both have a file of some name, the host's own is taken.
load_series() {
	local file

	[[ $1 =~ ^[0-9]+\.[0-9]+$ && -d $TOP/patches/$1 ]] || return
	SERIES=()
	while read -r file; do
		SERIES+=("$TOP/patches/$file")
	done < <(cd "$TOP/patches" && printf '%s\n' {"$1",common}/*.patch | LC_ALL=C sort -sut/ -k2)
}

# linux_version TREE: print the version in the tree's Makefile, such as 6.12.1.
linux_version() {
	awk '/^(VERSION|PATCHLEVEL|SUBLEVEL) = / { printf "%s%s", n++ ? "." : "", $3 }
		END { exit n != 3 }' "$1/Makefile" 2>/dev/null
}

known_hosts() { (cd "$TOP/patches" && printf '%s\n' [0-9]* | sort -V | paste -sd' '); }

load_series "$LINUX" || die "LINUX is one of $(known_hosts), not '$LINUX'"
[[ $GUEST_ARCH-$LINUX != arm64-6.12 ]] || die "Linux 6.12 cannot be live patched on arm64"

# Debian 12 can install only the source of 6.12. fetch-source downloads the newer ones.
if [[ $LINUX == 6.12 ]]; then
	TARBALL=${TARBALL:-/usr/src/linux-source-6.12.tar.xz}
else
	TARBALL=${TARBALL:-$CACHE/sources/linux-source-$LINUX.tar.xz}
fi
