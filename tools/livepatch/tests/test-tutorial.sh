#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run the tutorial's commands as printed: those after "$" here, those after "#" in a guest.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"

page=$TOP/Documentation/livepatch/tutorial.rst

# blocks LANGUAGE: the lines of the page's code blocks in that language.
blocks() {
	awk -v start=".. code-block:: $1" '$0 == start { on = 1; blank = -1; next }
		/^[^\t]/ { on = 0 }
		on && $0 == "" { blank++ }
		on && $0 != "" { for (; blank > 0; blank--) print ""; print substr($0, 2) }' "$page"
}

# session PROMPT: write a script that shows and runs those commands, and what it should print
# on this host.
session() {
	local line prompt

	echo 'set -e; exec 2>&1' >script
	while IFS= read -r line; do
		[[ $line != [\$#]' '* ]] || prompt=${line::1}
		[[ $prompt == "$1" ]] || continue
		printf '%s\n' "$line"
		[[ $line != "$1 "* ]] || printf 'echo %q\n%s\n' "$line" "${line:2}" >>script
	done < <(blocks console | sed "s/ 6\.12\.\.\.$/ $LINUX.../") >expected
	(($(wc -l <script) > 1))
}

# In the page, "..." stands for any text.
as_expected() {
	local pattern

	pattern=$(sed 's/[][\\*?()|+@!]/\\&/g; s/\.\.\./*/g' expected)
	# shellcheck disable=SC2053
	[[ $output == $pattern ]] || diff expected - <<<"$output"
}

case_the_commands_work_as_printed() {
	cd "$tmp"
	blocks diff >cmdline.diff
	blocks c >cmdline_fix.c
	blocks make >Makefile
	session '$'
	expect 0 bash script
	as_expected
	session '#'
	expect 0 "$TOP/scripts/guest/boot" --snapshot "$SNAPSHOT" -- bash script
	as_expected
}

run_cases
