#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# How klpctl handles bad files and bad command lines.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"

fix=$SAMPLES/livepatch_fix.ko

# refused FILE TEXT: each command that reads FILE must print one line with TEXT, and change nothing.
refused() {
	local command

	for command in info "link --kdir $KDIR" "install --root $tmp/root"; do
		# shellcheck disable=SC2086
		expect 3 klpctl $command "$1"
		said "$2"
		lines_said 1
	done
	[[ ! -e $tmp/root ]]
}

# List klpctl's commands, except "build", which has its own manual page and tests.
# The two that are left out are programs of their own, each with its manual.
commands() { klpctl --help | awk '/^  [a-z]/ && $1 !~ /^(build|catch-up)$/ { print $1 }'; }

case_foreign_files_are_refused() {
	cd "$tmp"
	refused absent 'No such file'
	refused . 'not a regular file'
	mkfifo fifo && refused fifo 'not a regular file'
	: >empty && refused empty 'the file is empty'
	refused "$tool/Makefile" 'not an ELF file'
	refused /bin/true 'not a kernel module'
	refused "$SAMPLES/livepatch_sensor.ko" 'not a patch'
	cp "$fix" riscv.ko && poke riscv.ko 18 '\xf3'
	refused riscv.ko 'not built for x86-64, arm64, ppc64le or s390x'
}

case_damaged_files_are_refused() {
	local size

	cd "$tmp"
	for size in 10 64 1000 -1; do
		head -c "$size" "$fix" >cut.ko
		refused cut.ko 'truncated or malformed'
	done
	cp "$fix" bad.ko && poke bad.ko 62 '\xff\x7f' && refused bad.ko 'bad section table'
	cp "$fix" bad.ko && respell bad.ko name=livepatch_fix name=../../etc/fix
	refused bad.ko 'bad module name'
	cp "$fix" bad.ko && printf '\0\0\2\0\0\0\0\0\177\0\0\0~Module signature appended~\n' >>bad.ko
	refused bad.ko 'the signature is longer than the file'
}

case_compressed_files_are_read_whole_or_refused() {
	local method

	cd "$tmp"
	cp "$fix" signed.ko && sign signed.ko
	for method in gzip xz zstd; do
		"$method" <signed.ko >packed
		json ".name == \"livepatch_fix\" and .signed and .compression == \"$method\"" \
			klpctl info --json packed
		head -c -3 packed >short
		refused short "truncated or corrupt $method data"
	done
}

case_a_file_is_found_by_any_spelling_unless_that_is_ambiguous() {
	cd "$tmp"
	gzip <"$fix" >my-fix.ko.gz
	json '.compression == "gzip"' klpctl info -j my_fix
	xz <"$fix" >my_fix.ko.xz
	expect 3 klpctl info my_fix
	cp "$fix" my-fix.ko
	json '.compression == null' klpctl info -j "$tmp/my_fix.ko"
}

case_the_size_limit_holds_before_and_after_decompression() {
	local method

	cd "$tmp"
	cp "$fix" big.ko && truncate -s 256M big.ko
	expect 0 klpctl info big.ko
	truncate -s +1 big.ko
	refused big.ko 'larger than the limit of 256 MiB'
	for method in gzip xz zstd; do
		head -c 4M /dev/zero | "$method" -1 >part
		for _ in {0..64}; do echo part; done | xargs cat >bomb
		expect 3 klpctl info bomb
		said 'decompresses to more than the limit of 256 MiB'
	done
}

case_bad_usage_gets_one_line_and_status_2() {
	local words

	for words in '' frob info 'info a b' 'info --frob a' 'info -x a' 'list --yes' 'load -t' \
		'load -t '{0,-1,1w,h,25d,1e3,nan,1.2.3,99999999}' a' 'load -n -t 1 a' 'link -o a b c' \
		unload 'unload --all a' 'confirm --probation 0' 'install a b' \
		'load --probation 1 --check-limit 1 a' \
		'load --check true a' 'load -n --probation 1 a' 'load --probation 1 --check= a'; do
		# shellcheck disable=SC2086
		expect 2 klpctl $words
		lines_said 1
	done
	expect 1 bash -c 'klpctl --help >/dev/full'
	for words in 1ms 1.5s 30 2m 10min 1h 24d; do
		expect 0 klpctl confirm --root "$tmp" --probation "$words"
	done
}

case_the_manuals_cover_each_command_option_and_status() {
	local page=$TOP/Documentation/livepatch/klpctl.rst manual word

	make -s -C "$tool" O="$tmp" "$tmp/klpctl.8"
	mandoc -T lint -W warning "$tmp/klpctl.8"
	manual=$(mandoc -T ascii "$tmp/klpctl.8" | sed 's/.\x08//g')
	for word in $(commands); do
		expect 0 klpctl "$word" --help
		said "usage: klpctl $word"
		grep -qE "^ +$word\b" <<<"$manual"
		grep -qF "\`\`$word" "$page"
		grep -oE -- '--[a-z-]+' <<<"$output" | while read -r word; do
			grep -qE -- "^ +(-., )?$word\b" <<<"$manual"
		done
	done
	for ((word = 0; word < $(grep -cE '^\sST_[A-Z_]+,' "$tool/base/status.h"); word++)); do
		grep -qE "^ +$word " <<<"$manual"
		grep -qE "^$word " "$page"
	done
}

case_the_builders_manuals_cover_each_option() {
	local name manual word

	for name in build catch-up; do
		make -s -C "$tool" O="$tmp" "$tmp/klpctl-$name.1"
		mandoc -T lint -W warning "$tmp/klpctl-$name.1"
		manual=$(mandoc -T ascii "$tmp/klpctl-$name.1" | sed 's/.\x08//g')
		expect 0 klpctl "$name" --help
		grep -oE -- '--[a-z-]+' <<<"$output" | while read -r word; do
			[[ $word == --help || $manual == *"$word"* ]] || { echo "no $word" && false; }
		done
	done
}

case_bash_completes_commands_options_and_files() {
	# shellcheck disable=SC2016
	offered() {
		bash -c '. /usr/share/bash-completion/bash_completion; . "$0"
			COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE=$* COMP_POINT=${#COMP_LINE}
			_klpctl klpctl 2>/dev/null; echo "${COMPREPLY[*]}"' "$tool/klpctl.bash" klpctl "$@"
	}

	cd "$tmp"
	touch a.ko.xz a.c
	[[ $(offered un) == 'unload uninstall' ]]
	[[ $(offered load --t) == --timeout ]]
	[[ $(offered force --) == '--yes --help' ]]
	[[ $(offered load a) == a.ko.xz ]]
}

run_cases
