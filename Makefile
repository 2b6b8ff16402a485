# SPDX-License-Identifier: GPL-2.0
# Each target runs a script from scripts/, tests/ or bench/. Nothing is built in this tree.

define HELP
make demo                 from CVE records to a changed kernel and back, in a guest
make test                 run the tests that need one kernel
    T=name[,name]           only these (make list-tests names them)
    CASES=glob              only these cases of a selftest
    K=flavour               on this kernel instead
    JUMP=0                  with the direct jump off
    V=1                     show all that the tests print
make ci                   lint, make test, and the tests on further kernels
make shell                an interactive guest, with the samples in $$SAMPLES
make run CMD=...          run one shell command in a guest
    K=flavour CPUS=n MEM=MiB APPEND=kernel-arguments TIMEOUT=seconds
    SHARE=dir               a directory that the guest may write to
    WITH=selftests          build the selftests too, into $$SELFTESTS
make kdir [K=flavour]     print the build directory, to compile a patch against
make graft KSRC=dir       put this core into a source tree of Linux 6.12.y or 7.3.y
make series OUT=dir       write the same as mails for "git am"
make new-host TARBALL=f   check a new stable release, or a new version
make lint                 checkpatch, sparse, shellcheck, the manual, the layers and more
make torture              random operations under load [TRANSITIONS=n SEED=n K=flavour]
make differential         the same random call graphs on stock and ours [SEED=n GRAPHS=n]
make fleet                catch up and roll out to Debian guests with Ansible [CASES=glob]
make corpus               try klpctl build on real changes [PARTS=name SAMPLE=n SEED=n]
    FIXES=dir               on these fixes instead [K=flavour, or ROOT=dir RELEASE=release]
make matrix [K=name]      test other configurations, and compile yet others
make bench                measure against the stock core [T=boots ROUNDS=n MANUAL=1]
make install              install klpctl [PREFIX=dir DESTDIR=dir]
make dist                 make a source release
make deb [CONFIG=file]    make Debian packages

LINUX=7.3 picks the newer host, and ARCH=arm64, ppc64le or s390x another machine.
Flavours are the names in scripts/build/configs/. Sources and objects go to
CACHE (default: ~/.cache/livepatch-core). Missing packages are installed.
ACCEL=tcg emulates the guests even where KVM would work.
endef

# Settings reach the scripts through the environment, exactly as they were typed.
settings := CMD T CASES K JUMP V CPUS MEM APPEND TIMEOUT SHARE WITH KSRC TRANSITIONS SEED GRAPHS \
	LINUX ARCH TARBALL OUT CONFIG PARTS ONLY SAMPLE REACH OLDER FIXES ROOT RELEASE SOURCE GIT CVES
$(foreach name,$(settings),$(if $(value $(name)),$(eval override export $(name) := $$(value $(name)))))
unexport V
MAKEOVERRIDES :=
MAKEFLAGS += --no-print-directory

need := scripts/base/install-packages
test_options = $${K:+--kernel="$$K"} $${JUMP:+--jump="$$JUMP"} $(if $(filter 1,$(V)),--verbose) \
	$${TIMEOUT:+--timeout="$$TIMEOUT"} $${CASES:+--env CASES="$$CASES"}
boot_options = --host-tmp --kernel "$${K:-main}" --with "samples$${WITH:+,$$WITH}" \
	$${CPUS:+--cpus "$$CPUS"} $${MEM:+--memory "$$MEM"} $${APPEND:+--append "$$APPEND"} \
	$${TIMEOUT:+--timeout "$$TIMEOUT"} $${SHARE:+--share "$$SHARE"}

.PHONY: help demo test ci list-tests shell run kdir graft lint torture differential matrix \
	series new-host corpus fleet bench install dist deb
.NOTPARALLEL:

help:
	@:$(info $(HELP))

demo:
	@$(need) guest
	@exec scripts/guest/demo "$${K:-main}" $(boot_options)

test:
	@$(need) guest test
	@exec tests/runner/run $(test_options) -- $${T:+"$$T"}

# CI runs these on Linux 7.3 too: its own selftests, and ours for the code that differs by host.
tests_on_7.3 := kunit upstream direct-jump finish routes grace-periods

# Each part runs even if an earlier one failed, so that one run shows every failure.
ci:
	@$(need) guest test lint
	@status=0; \
	scripts/linters/run || status=1; \
	tests/runner/run || status=1; \
	tests/matrix/run small || status=1; \
	tests/runner/run --rest || status=1; \
	env -u TARBALL LINUX=7.3 tests/runner/run $(tests_on_7.3) || status=1; \
	[ $$status = 0 ] || echo "make ci: some part above failed" >&2; \
	exit $$status

list-tests:
	@$(need) guest
	@exec tests/runner/run --list

shell:
	@$(need) guest
	@exec scripts/guest/boot $(boot_options) --interactive

run:
	@test -n "$$CMD" || { echo "name a command: make run CMD='uname -r'" >&2; exit 1; }
	@$(need) guest
	@exec scripts/guest/boot $(boot_options) -- bash -c "$$CMD"

kdir:
	@$(need) guest
	@exec scripts/build/kernel "$${K:-main}"

graft:
	@exec scripts/build/graft "$$KSRC"

series:
	@$(need) guest test
	@exec scripts/build/series "$$OUT"

new-host:
	@$(need) guest test
	@exec tests/matrix/new-host "$$TARBALL"

lint:
	@$(need) guest lint
	@exec scripts/linters/run

# Two seconds a transition is ample even for the debug kernel under emulation.
torture:
	@$(need) guest test
	@n=$${TRANSITIONS:-1000}; \
	case $$n in 0*|*[!0-9]*) echo "TRANSITIONS must be a positive number" >&2; exit 1;; esac; \
	exec tests/runner/run --kernel="$${K:-main}" --jump="$${JUMP:-1}" --verbose \
		--timeout="$${TIMEOUT:-$$((600 + 2 * n))}" \
		--env TRANSITIONS="$$n" $${SEED:+--env SEED="$$SEED"} torture

differential:
	@$(need) guest
	@exec tests/differential/run

corpus:
	@$(need) guest corpus
	@exec tests/corpus/run

fleet:
	@$(need) guest test
	@status=0; tests/fleet/run || status=1; tests/fleet/run catch-up && exit $$status

matrix:
	@$(need) guest test
	@exec tests/matrix/run $${K:+"$$K"}

bench:
	@$(need) guest bench
	@exec bench/run

install:
	@$(need) tool
	@out=$$(mktemp -d) && trap 'rm -rf "$$out"' EXIT && \
	$(MAKE) -C tools/livepatch O="$$out" install \
		$(if $(PREFIX),PREFIX="$(PREFIX)") $(if $(DESTDIR),DESTDIR="$(DESTDIR)")

dist:
	@$(need) dist
	@exec scripts/package/dist

deb:
	@$(need) guest deb
	@exec scripts/package/deb
