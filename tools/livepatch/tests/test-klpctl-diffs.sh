#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The builder's reader of diffs, under ASan and UBSan, on a small source of our own.
# FUZZ_RUNS and FUZZ_SEED in the environment make the fuzzing longer, or different.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/../../../tests/host/lib.sh"

tool=$TOP/tools/livepatch
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1
export GIT_{AUTHOR,COMMITTER}_NAME=test GIT_{AUTHOR,COMMITTER}_EMAIL=test@example.invalid

# compile NAME FLAG...: link tests/NAME.c with the code in diff/, once for each run.
compile() {
	[[ -x $scratch/$1 ]] || clang -std=gnu11 -D_GNU_SOURCE -iquote "$tool" -g \
		-fsanitize=address,undefined -fno-sanitize=pointer-overflow \
		-fno-sanitize-recover=all "${@:2}" \
		-o "$scratch/$1" "$tool/tests/$1.c" "$tool"/{diff,base}/*.c
}

# The source is src/. In work/, a repository of the same, fs/a.c has the fix.
begin() {
	compile diff-driver
	cd "$tmp"
	mkdir -p src/{fs,mm}
	seq -f $'\ta%g();' 40 | sed '18s/.*//' >src/fs/a.c
	seq -f $'\tb%g();' 40 >src/mm/b.c
	echo top >src/Makefile
	cp -r src work
	git -C work init -q
	commit start
	sed -i 's/a20()/a20(x = 1, "é")/' work/fs/a.c
	git -C work diff >fix.diff
}

commit() { git -C work add -A && git -C work commit -qm "$1"; }
listing() { find src -printf '%p %s %T@\n'; }

# take STATUS OPERAND...: read the diffs. The source must not change, and no scratch file may stay.
take() {
	local before

	before=$(listing)
	rm -rf out && mkdir -p out/{after,held}
	expect "$1" "$scratch/diff-driver" src out "${@:2}"
	[[ $(listing) == "$before" && $(ls out) == $'after\nheld' ]]
}

# gives LINES OPERAND...: the reader must list exactly LINES, and produce the files of work/.
gives() {
	local file

	take 0 "${@:2}"
	[[ $output == "$1" ]]
	for file in out/after/*; do
		file=${file##*/}
		cmp "out/after/$file" "work/${file//%//}"
	done
}

fixes() { gives "changed fs/a.c" "$@"; }

# refuses TEXT OPERAND...
refuses() {
	take 3 "${@:2}"
	said "$1"
	[[ $output != *$'\n'* ]]
}

case_git_diff_with_any_prefix_or_context() {
	begin
	fixes fix.diff
	fixes <(git -C work diff --no-prefix)
	fixes <(git -C work -c diff.mnemonicPrefix=true diff)
	fixes <(git -C work diff --src-prefix=a/linux/ --dst-prefix=b/linux/)
	fixes <(git -C work diff -U0)
	fixes <(git -C work diff -U99 --stat)
	fixes - <fix.diff
}

case_plain_diff_at_any_level() {
	begin
	fixes <(diff -ur -x .git src work)
	fixes <(diff -u "$PWD"/{src,work}/fs/a.c)
	fixes <(cd work && diff -u ../src/fs/a.c ./fs/a.c)
	fixes <(diff -u src/fs/a.c work/fs/a.c | sed '1,2s/\t/  /')
	cp src/fs/a.c src/fs/a.c.orig
	cp work/fs/a.c src/fs/a.c.new
	fixes <(diff -u src/fs/a.c.orig work/fs/a.c)
	fixes <(cd src && diff -u fs/a.c fs/a.c.new)
}

case_as_editors_save_it() {
	begin
	fixes <(sed 's/$/\r/' fix.diff)
	fixes <(sed '1~2s/$/\r/' fix.diff)
	fixes <(tr '\n' '\r' <fix.diff)
	fixes <(printf '\xef\xbb\xbf' && tail -n +3 fix.diff)
	fixes <(sed 's/$/\r/' fix.diff | iconv -f UTF-8 -t UTF-16)
	fixes <(sed 's/ *$//; s/^ \t/\t/' fix.diff)
	fixes <(head -c -1 fix.diff)
	fixes <(printf 'Try this:\n\n> --- a/x\n> +++ b/x\n' && cat fix.diff && printf '\n- me\n')
}

case_file_with_crlf_or_no_last_newline() {
	begin
	sed -i 's/$/\r/' {src,work}/fs/a.c
	fixes <(diff -u {src,work}/fs/a.c)
	printf 'one\ntwo' >src/fs/a.c
	printf 'one\nthree' >work/fs/a.c
	fixes <(diff -u {src,work}/fs/a.c)
}

case_lines_are_not_joined_where_the_file_ends_elsewhere() {
	begin
	printf 'one\ntwo\nmore\n' >src/fs/a.c
	printf 'one\nthree\nmore\n' >work/fs/a.c
	fixes <(printf -- '--- fs/a.c\n+++ fs/a.c\n@@ -2 +2 @@\n-two\n+three\n\\ No newline\n')
	printf one >src/fs/a.c
	printf 'one\ntwo\n' >work/fs/a.c
	fixes <(printf -- '--- fs/a.c\n+++ fs/a.c\n@@ -1,0 +2 @@\n+two\n')
}

long='fs: mend the café, with a subject so long that a mailer has to fold it in two places'
both="subject $long
subject mm: follow up
cve CVE-2026-1234
cve CVE-2026-56789
changed fs/a.c
changed mm/b.c"

two_commits() {
	begin
	commit "$long"$'\n\nThis is cve-2026-1234, not CVE-26-1.\n\ncommit 0123456789ab upstream.'
	sed -i 's/x = 1/x = 2/' work/fs/a.c
	echo '/* CVE-2020-0001 */' >>work/mm/b.c
	commit $'mm: follow up\n\nCVE-2026-56789 and CVE-2026-1234'
}

case_mails_and_logs() {
	two_commits
	gives "$both" <(git -C work format-patch -2 --stdout --cover-letter)
	gives "$both" <(git -C work format-patch -2 --stdout --attach)
	gives "$both" <(git -C work format-patch -2 --stdout | sed 's/$/\r/')
	gives "$both" <(git -C work log -2 -p --reverse)
	git -C work format-patch -q -2 --cover-letter -o ../mails
	gives "$both" mails
	gives "$both" mails/*
	refuses "a cover letter" mails/0000-*
	refuses "0002-mm-follow-up.patch: fs/a.c: hunk 1 of 1" mails/0002-* mails/0001-*
}

case_encoded_mail() {
	local head=$'Subject: Re: [PATCH v2]\n =?ISO-8859-1?B?Y2Fm6Q==?=\nContent-Transfer-Encoding:'

	begin
	gives $'subject café\nchanged fs/a.c' <(echo "$head base64" && echo && base64 fix.diff)
	gives $'subject café\nchanged fs/a.c' <(echo "$head quoted-printable" && echo &&
		sed 's/=/=3D/g; s/é/=C3=\n=A9/; s/^ $/=20/' fix.diff)
}

case_quilt_series() {
	two_commits
	mkdir -p top/patches/more
	git -C work format-patch -1 --stdout HEAD^ >top/patches/one
	git -C work format-patch -1 --stdout --no-prefix >top/patches/more/two.patch
	git -C work diff HEAD~2 >top/patches/all
	printf '%s\r\n' '# fixes' one '' 'more/two.patch -p0 # why' >top/patches/series
	gives "$both" top
	gives "$both" top/patches/
	gives "$both" top/patches/series
	mv top/patches/series top/list
	gives "$both" top/list
	printf 'all\nall -p1 -R\n' >top/series
	take 0 top
	[[ -z $output ]]
	echo 'all -p2' >top/series
	refuses "has no file a.c" top
	echo 'all --dry-run' >top/series
	refuses "line 1: '--dry-run'" top
	echo lost >top/series
	refuses "top/lost: No such file" top
	echo '# none' >top/series
	refuses "names no patch" top
}

case_new_removed_and_renamed_files() {
	# shellcheck disable=SC2016
	local name='fs/new/é $(x).h'
	local list="removed fs/a.c
created fs/c.c
created $name
removed mm/b.c"

	begin
	mkdir work/fs/new
	echo new >"work/$name"
	mv work/fs/{a,c}.c
	rm work/mm/b.c
	chmod +x work/Makefile
	git -C work add -A
	gives "$list" <(git -C work diff --cached)
	gives "$list" <(git -C work diff --cached --no-prefix)
	gives "$list" <(diff -urN -x .git src work)
	gives "created $name" <(git -C work diff --cached fs/new)
	take 0 <(git -C work diff --cached) <(git -C work diff --cached -R)
	[[ -z $output ]]
	git -C work diff --cached fs/new >new.diff
	refuses "applied already" new.diff new.diff
	refuses "another of that name" new.diff <(sed 's/^+new/+other/' new.diff)
}

case_copy_is_of_the_file_as_it_was() {
	begin
	cp src/fs/a.c work/fs/z.c
	git -C work add -A
	git -C work diff --cached -C | tee copy.diff | grep '^copy from'
	gives $'changed fs/a.c\ncreated fs/z.c' copy.diff
}

case_offset_but_no_fuzz() {
	begin
	sed -i '1i moved\nmoved' {src,work}/fs/a.c
	fixes fix.diff
	sed -i 's/a17/other/' src/fs/a.c
	refuses "fix.diff: fs/a.c: hunk 1 of 1, at line 17, does not apply: the lines around" fix.diff
}

case_says_which_hunk_and_why() {
	begin
	sed -i 's/a35/c35/' work/fs/a.c
	git -C work diff >two.diff
	refuses "hunk 1 of 2, at line 17, is applied already" fix.diff two.diff
	refuses "hunk 1 of 2, at line 17, does not apply: its white space" <(expand two.diff)
	sed -i 's/a35/d35/' src/fs/a.c
	refuses "hunk 2 of 2, at line 32, does not apply" two.diff
}

case_code_with_a_twin() {
	begin
	cat src/fs/a.c src/fs/a.c >twice
	cat work/fs/a.c >>src/fs/a.c.new
	cat src/fs/a.c >>src/fs/a.c.new
	mv src/fs/a.c{.new,}
	refuses "is applied already, though it would fit again" fix.diff
	sed '1i moved' twice >src/fs/a.c
	take 0 fix.diff
	said "fits in 2 places; it went to line 18"
}

case_paths_outside_the_source() {
	local name

	begin
	cp src/fs/a.c outside.c
	for name in ../outside.c a/../outside.c a/fs/../../outside.c; do
		take 3 <(sed "s|[ab]/fs/a.c|$name|" fix.diff)
	done
	said "is not within the kernel's source"
	refuses "is not within" <(sed "s|[ab]/fs/a.c|$PWD/outside.c|" fix.diff)
	refuses "is not within" <(printf -- '--- /dev/null\n+++ b/../new.c\n@@ -0,0 +1 @@\n+x\n')
	ln -s ../.. src/fs/up
	refuses "leads outside" <(sed 's|fs/a.c|fs/up/outside.c|' fix.diff)
	ln -s fs src/link
	fixes <(sed 's|fs/a.c|link/a.c|' fix.diff)
	refuses "has no file lost/Makefile" <(sed 's|fs/a.c|lost/Makefile|' fix.diff)
}

case_damaged_or_no_diff() {
	begin
	refuses "No such file" lost.diff
	refuses "standard input: empty" - </dev/null
	refuses "no unified diff" <(diff {src,work}/fs/a.c)
	refuses "a context diff" <(diff -c {src,work}/fs/a.c)
	refuses "coloured" <(git -C work diff --color=always)
	refuses "compressed" <(gzip <fix.diff)
	refuses "a directory with no" src
	refuses "ends in the middle" <(head -n -2 fix.diff)
	refuses "line 11: the hunk is cut short" <(sed 's/x = /&\n/' fix.diff)
	refuses "more lines than" <(cat fix.diff && echo +more)
	refuses "no file's name" <(cat fix.diff && echo text && tail -n +5 fix.diff)
	refuses "limit of 16 MiB" <(yes | head -c 17M)
	refuses "the limit is 10000" <(yes -- "$(<fix.diff)" | head -n $((13 * 10001)))
	printf '\0' >>work/mm/b.c
	refuses "binary" <(git -C work diff)
	ln -sf ../fs/a.c work/mm/b.c
	refuses "symbolic link" <(git -C work diff)
}

# Each at(NAME) becomes NAME and its line.
old_lines() {
	cat <<-'END'
		#define at(name) name:__LINE__
		#define call(...) __VA_ARGS__
		#define text(x) #x
		at(a)
		/* one
		 * two */ at(b)
		#define long 1 \
			2
		at(c) "/*" '"' // \
			still a comment
		#if ON
		at(d)
		#elif 1
		at(e)
		#else
		don't
		#endif
		at(f)
		call(at(g),
		     at(h))
		call
		(at(i))
		text(j
		k)
		at(l) long
	END
}

expand_lines() { "$1" -E -P -w -DON="$2" -x c "$3" | tr -s ' \t\n' '\n' | sed '/^$/d'; }

hold() {
	take 0 <(diff -u {src,work}/fs/a.c)
	cat -n out/held/fs%a.c
	grep -v '^#line [0-9]*$' out/held/fs%a.c | cmp - work/fs/a.c
}

# Insert each kind of line at each place where it leaves the old code as it is.
case_lines_stay_wherever_one_is_added() {
	local line on

	begin
	old_lines >src/fs/a.c
	for line in $(seq 25); do
		case $line in
		6) sed "${line}i more" ;;
		8 | 10) sed "${line}i \\\\\\\\" ;;
		22) sed "$((line - 1))i /* more */" ;;
		*) sed "${line}i /* more\n */" ;;
		esac <src/fs/a.c >work/fs/a.c
		hold
		for on in 0 1; do
			diff <(expand_lines gcc $on src/fs/a.c) <(expand_lines gcc $on out/held/fs%a.c)
			diff <(expand_lines clang $on src/fs/a.c) \
				<(expand_lines clang $on out/held/fs%a.c)
		done
	done
}

case_new_lines_get_numbers_of_their_own() {
	begin
	old_lines >src/fs/a.c
	sed 's/at(a)/& \/* why *\//; s/at(d)/&\nat(new)/; s/at(f)/at(other)/; /^#define long/,+1d' \
		src/fs/a.c >work/fs/a.c
	hold
	output=$(expand_lines gcc 1 out/held/fs%a.c | grep -o '[a-z]*:[0-9]*' | xargs)
	said "a:4 b:6 c:9 d:12 new:10011 other:18 g:19 h:20 i:22 l:25"
}

case_macro_name_stays_with_its_arguments() {
	begin
	old_lines >src/fs/a.c
	sed '22i /* more */' src/fs/a.c >work/fs/a.c
	hold
	output=$(expand_lines gcc 1 out/held/fs%a.c | xargs -d '\n')
	[[ $output != *call* ]]
	said l:25
}

case_file_that_numbers_itself_is_left_alone() {
	begin
	sed -i '5i #line 100' {src,work}/fs/a.c
	sed -i '1i more' work/fs/a.c
	fixes <(diff -u {src,work}/fs/a.c)
	cmp out/{after,held}/fs%a.c
}

case_line_that_differs_is_shown_and_fuzz_is_on_request() {
	begin
	sed -i 's/a17/other/' {src,work}/fs/a.c
	refuses "line 17 is 'other();', where the diff has 'a17();'; refresh the diff, or use --fuzz 1" \
		fix.diff
	FUZZ=1 take 0 fix.diff
	said "went to line 17 with fuzz 1: line 17 is 'other();'"
	cmp out/after/fs%a.c work/fs/a.c
	sed -i 's/a22/more/' src/fs/a.c
	FUZZ=1 refuses "use --fuzz 2" fix.diff
	# Fuzz never chooses between two places, nor ignores a line that the diff removes.
	cp src/fs/a.c once
	cat once once >src/fs/a.c
	FUZZ=3 refuses "does not apply" fix.diff
	sed 's/a20/gone/' once >src/fs/a.c
	FUZZ=3 refuses "line 20 is 'gone();'" fix.diff
}

case_fuzz_does_not_apply_a_diff_twice() {
	begin
	sed '30a added' src/fs/a.c >work/fs/a.c
	git -C work diff >add.diff
	sed 's/a28/other/' work/fs/a.c >src/fs/a.c
	FUZZ=3 refuses "does not apply" add.diff
	echo last >>work/mm/b.c
	git -C work diff mm >end.diff
	FUZZ=3 refuses "applied already" end.diff end.diff
}

case_hunk_moves_as_far_as_the_one_before_it() {
	begin
	{ seq 20 && seq -f 'same%g' 10 && seq -f 'same%g' 10 && seq 50 60; } >src/fs/a.c
	sed '5s/$/ new/; 35s/$/ new/' src/fs/a.c >work/fs/a.c
	diff -u {src,work}/fs/a.c >two.diff || :
	sed -i '1i 1\n2\n3\n4\n5\n6\n7\n8\n9\nmoved' {src,work}/fs/a.c
	sed -i '1,9s/$/ above/' {src,work}/fs/a.c
	take 0 two.diff
	cmp out/after/fs%a.c work/fs/a.c
}

case_lost_empty_line_at_the_end() {
	begin
	sed 's/a15/c15/' src/fs/a.c >work/fs/a.c
	fixes <(git -C work diff | head -n -1)
	FUZZ=3 refuses "ends in the middle" <(head -n -1 fix.diff)
}

case_git_ignores_its_configuration_and_the_repository_around() {
	begin
	sed -i 's/a20.*/& /' work/fs/a.c
	git -C work diff >fix.diff
	git init -q .
	printf '[apply]\nwhitespace = fix\n[core]\nautocrlf = true\n' | tee .gitconfig >>.git/config
	echo '* text eol=crlf' | tee .gitattributes >.git/info/attributes
	HOME=$PWD GIT_CONFIG_GLOBAL=$PWD/.gitconfig GIT_DIR=$PWD/.git GIT_WORK_TREE=$PWD \
		GIT_CONFIG_PARAMETERS="'core.autocrlf=true'" fixes fix.diff
}

# mail SUBJECT TEXT [SED-SCRIPT [HEADER]]: a mail whose diff is what the script does to mm/b.c.
mail() {
	printf 'From x Thu Jan  1 00:00:00 1970\nSubject: %s\n%b\n%b\n---\n' "$1" "${4:+$4\n}" "$2"
	sed "${3-}" src/mm/b.c | diff -U1 --label a/mm/b.c --label b/mm/b.c src/mm/b.c - || :
}

# has_cves LIST OPERAND...: exactly these CVEs count as fixed. Each is named by its last digit.
has_cves() {
	take 0 "${@:2}"
	[[ $(sed -n 's/^cve .*\(.\)$/\1/p' <<<"$output" | xargs) == "$1" ]]
}

case_cve_counts_only_where_it_is_assigned() {
	local a=CVE-2099-0001 b=CVE-2099-0002 text

	begin
	for text in "CVE: $a" "Fixes: $a\nCc: x" "Text.\n\n$a\n(cherry picked from commit 1)" \
		"This fixes\n$a by not freeing it. See also $b." "This fixes $a, but not $b." \
		"A small fix, for $a." "It has been assigned $a." "Fixes:\n - $a" "# $a" \
		"The kernel's team wrote. The team has assigned $a to this issue."; do
		has_cves 1 <(mail fix "$text" 5d)
	done
	for text in "This does not address $a." "Note: this does not address\n$a." \
		"Still open:\n\n$a" "Some are open.\n\n- $b.\n- $a." \
		"Fixes: 0123456789ab (\"fix $a\")" "$a is similar." \
		"The fix for $a was wrong." "This fixes $a only in part." "> This fixes $a." \
		"I doubt that this fixes $a." "This is $a all over again." "No fix for $a."; do
		has_cves '' <(mail fix "$text" 5d)
		said "mentions $a"
	done
	for text in "mm: do not free twice ($a)" "[PATCH] $a: check" "Fix $a"; do
		has_cves 1 <(mail "$text" '' 5d)
	done
	for text in "Revert \"Fix $a\"" "Prepare for the fix of $a" "Partial fix for $a" "Re: $a"; do
		has_cves '' <(mail "$text" '' 5d)
	done
}

case_reverted_fix_has_no_cve() {
	begin
	mail one 'CVE: CVE-2099-0001' 5s/b/c/ >fix
	has_cves '' fix <(mail 'Revert "one"' '' 5s/b/c/ | sed 's/^-\t/+\t/; t; s/^+\t/-\t/')
	said "reverts a fix for CVE-2099-0001"
	printf 'fix\nfix -R\n' >series
	has_cves '' series
}

case_half_a_series_fixes_nothing() {
	begin
	mail '[PATCH 0/2] Fix CVE-2099-0001' '' >cover
	mail '[PATCH 1/2] one' 'CVE: CVE-2099-0002' 5d >first
	mail '[PATCH 2/2] two' '' 15d >second
	has_cves '2 1' cover first second
	has_cves '' <(cat cover first)
	said "its series lacks 2/2"
	has_cves '' cover first <(mail '[PATCH v2 2/2] two' '' 15d)
	has_cves '' <(mail '[PATCH 1/2] one' 'CVE: CVE-2099-0002' 5d 'References: <a>' &&
		mail '[PATCH 2/2] two' '' 15d 'References: <b>')
	# The second series is whole, and does not make up for the first.
	has_cves 3 first <(mail '[PATCH 0/2] Fix CVE-2099-0003' '' &&
		mail '[PATCH 1/2] x' '' 25d) second
	LEAVE_OUT=2 has_cves 2 cover first second
	take 0 <(mail '[PATCH 6.12 007/300] one' '' 5d)
	said "lacks 1/300, 2/300, 3/300, and 296 more"
}

case_mailbox_in_the_order_of_arrival() {
	two_commits
	git -C work format-patch -q -2 --cover-letter --thread -o ../mails
	gives "$both" <(cat mails/000{2,0,1}-*)
}

case_reply_to_a_patch_is_left_out() {
	begin
	sed -i 5d work/mm/b.c
	mail '[PATCH] one' '' 5d 'Message-ID: <1>' >one
	mail 'Re: [PATCH] one' 'This fixes CVE-2099-0001.' 15d >reply
	mail 'RE: other words' '' 25d 'In-Reply-To: <1>' | sed '$d; /^-\t/s/^/damaged/' >damaged
	has_cves '' <(cat reply one damaged)
	said "line 1: it is a reply to a patch, so its diff is left out"
	cmp out/after/mm%b.c work/mm/b.c
	gives $'subject crash\nchanged mm/b.c' <(mail crash '' && mail 'Re: crash' '' 5d)
	has_cves 1 one reply
	said "it is a reply, and its diff is applied"
	take 0 one <(mail '[PATCH v2] one' '' 15d)
	said "another version of one"
}

case_flowed_mail() {
	local head=$'Content-Type: text/plain; format=flowed\n'

	begin
	sed 's/^ / &/; s/x = /&\n/' fix.diff >flowed
	fixes <(echo "$head" && cat flowed)
	fixes <(echo "$head" && sed 's/^ *$//; s/$/\r/' flowed)
	fixes <(echo "${head}Content-Transfer-Encoding: base64" && echo && base64 flowed)
	fixes <(echo "${head%?}; delsp=yes" && echo && sed 's/= $/& /' flowed)
	fixes <(echo "$head" && cat fix.diff)
}

case_mail_with_html_and_an_attachment() {
	begin
	gives $'subject =?none?q?=E9?=\nchanged fs/a.c' <(
		printf 'Subject: =?none?q?=E9?=\nContent-Type: multipart/mixed; boundary=b\n\n'
		printf -- '--b\nContent-Type: text/html\n\n<pre>\n%s\n' "$(<fix.diff)"
		printf -- '--b\nContent-Transfer-Encoding: base64\n\n'
		iconv -f UTF-8 -t UTF-16 fix.diff | base64 -w 70
		echo --b--)
}

case_fixes_stay_apart() {
	local ids

	begin
	commit $'one\n\nCVE: CVE-2099-0001'
	sed -i '2a new\nnew' work/fs/a.c
	sed -i 9d work/mm/b.c
	commit two
	sed -i 's/x = 1/x = 2/' work/fs/a.c
	sed -i 1d work/Makefile
	commit $'three\n\nCVE: CVE-2099-0003'
	git -C work format-patch -3 -N --stdout >mails
	mapfile -t ids < <(git -C work rev-list --reverse -3 HEAD)
	LEAVE_OUT='' has_cves '1 3' mails
	said "fix 1: applied 0, commit ${ids[0]}, lacks nothing, cves CVE-2099-0001
  fs/a.c -20,1 +22,1
fix 2: applied 0, commit ${ids[1]}, lacks nothing, cves none
  fs/a.c -3,0 +3,2
  mm/b.c -9,1 +9,0
fix 3: applied 0, commit ${ids[2]}, lacks nothing, cves CVE-2099-0003
  Makefile -1,1 +1,0
  fs/a.c -20,1 +22,1"
	LEAVE_OUT=2 has_cves '1 3' mails
	said "fs/a.c -20,1 +20,1"
	# The third fix's change to Makefile applies, but must go with the rest of that fix.
	LEAVE_OUT=1 has_cves '' mails
	said "fix 1: left out"
	said "fix 3: needs 1"
	[[ $output == *$'subject two\nchanged fs/a.c\nchanged mm/b.c' ]]
	LEAVE_OUT='' take 0 fix.diff fix.diff
	said "fix 2: does not apply"
}

case_no_input_crashes_or_leaks() {
	local runs=${FUZZ_RUNS:-50000}

	two_commits
	compile diff-fuzzer -fsanitize=fuzzer -Wl,--wrap=git_decode_{body,subject}
	mkdir -p seeds "$CACHE/fuzz"
	git -C work mv mm/b.c mm/é.c
	git -C work diff HEAD~2 >seeds/renames
	git -C work format-patch -2 --stdout --attach >seeds/mails
	git -C work log -2 -p >seeds/log
	{ printf 'Content-Transfer-Encoding: base64\n\n' && base64 fix.diff; } >seeds/encoded
	{ mail '[PATCH 0/1] a' 'Fixes: CVE-2099-0001' '' 'Message-ID: <1>' &&
		mail '[PATCH 1/1] b' '' 5d 'Content-Type: text/plain; format=flowed' | sed 's/^ /  /' &&
		mail 'Re: b' '' 9d 'References: <1>' && mail 'Revert "b"' '' 7d; } >seeds/thread
	old_lines >seeds/source
	expect 0 "$scratch/diff-fuzzer" -seed="${FUZZ_SEED:-1}" -runs="$runs" -close_fd_mask=3 \
		-timeout=120 -artifact_prefix="$CACHE/fuzz/" seeds
	said "Done $runs runs"
}

run_cases
