#!/usr/bin/python
# SPDX-License-Identifier: GPL-2.0
"""Bring a host to a version of its kernel's live patches."""

from __future__ import annotations

DOCUMENTATION = r"""
module: patch
short_description: Bring a host to a version of its kernel's live patches
description:
  - Fetches the package that C(klpctl package) made for the running kernel, puts it in force,
    and installs it for boot. If that fails, the host is reverted to its earlier patches.
  - Check mode is a rehearsal. It fetches and verifies the package, runs C(klpctl rehearse) and
    the health check, and fails where the real run is expected to.
author: The livepatch-core project
requirements: [apt, klpctl 1.1, root]
options:
  version:
    description: The package's version. Required unless I(state=absent).
    type: str
  state:
    description:
      - C(present) puts I(version) in force.
      - C(reverted) restores the patches that the host had before this module applied
        I(version). It needs no repository. It also keeps C(apt upgrade) from installing that
        version, even on a host that never had it, until C(present) has put it in force.
      - C(absent) takes the package's patches out of force, and removes it.
    type: str
    choices: [present, reverted, absent]
    default: present
  pin_only:
    description: With I(state=reverted), only keep I(version) from apt, and change no patch.
    type: bool
    default: false
  source:
    description:
      - The apt sources file that names the repository. No other source is read.
      - By default C(livepatch.sources) or C(livepatch.list) in C(/etc/apt/sources.list.d).
    type: path
  checksum:
    description: The SHA-256 that the package must have, as a rehearsal returned it.
    type: str
  timeout:
    description: Seconds after which a transition is rolled back.
    type: int
    default: 60
  probation:
    description: Seconds for which the patch is watched before it is installed for boot.
    type: int
    default: 0
  check:
    description:
      - A shell command that must succeed before the change, and throughout the probation.
        It runs in check mode too.
    type: str
  check_limit:
    description: Seconds after which a run of I(check) counts as failed.
    type: int
    default: 60
  rehearse:
    description: Whether a real run starts with a rehearsal.
    type: bool
    default: true
  tolerate:
    description:
      - The outcomes of a rehearsal that are only warnings.
      - C(unhealthy) always is on a host that runs a stopped version, so that it can be repaired.
    type: list
    elements: str
    choices: [unknown, would-stall, loses-fixes, unhealthy]
    default: [unknown]
"""

EXAMPLES = r"""
- name: Put version 3 in force, unless it harms nginx within five minutes
  livepatch.fleet.patch:
    version: "3"
    probation: 300
    check: curl -fsS -o /dev/null http://localhost/

- name: Revert version 3
  livepatch.fleet.patch:
    version: "3"
    state: reverted
"""

RETURN = r"""
outcome:
  description:
    - C(current) if there was nothing to do, C(ready) in check mode, or else C(applied),
      C(taken-back) or C(removed).
    - After a failure C(no-build), C(not-fetched), C(unsupported), C(refused), C(would-stall),
      C(unknown), C(loses-fixes), C(unhealthy), C(busy), C(stalled), C(failed-probation),
      C(ineffective) or C(failed); or C(stranded) if going back failed too.
  returned: always
  type: str
release:
  description: The running kernel's release.
  returned: always
  type: str
checksum:
  description: The package's SHA-256.
  returned: if it was fetched
  type: str
rehearsals:
  description: What C(klpctl rehearse --json) printed for each patch.
  returned: if a rehearsal passed
  type: list
  elements: dict
"""

import os
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from ansible.module_utils.basic import AnsibleModule

from ..module_utils import apt, pins, rehearsal
from ..module_utils.change import Changer, check_effect
from ..module_utils.host import Failure, Host, Json, in_force, is_applied
from ..module_utils.state import lock

ARGUMENTS = {
    "version": {"type": "str"},
    "state": {"choices": ["present", "reverted", "absent"], "default": "present"},
    "pin_only": {"type": "bool", "default": False},
    "source": {"type": "path"},
    "checksum": {"type": "str"},
    "timeout": {"type": "int", "default": 60},
    "probation": {"type": "int", "default": 0},
    "check": {"type": "str"},
    "check_limit": {"type": "int", "default": 60},
    "rehearse": {"type": "bool", "default": True},
    "tolerate": {"type": "list", "elements": "str", "default": ["unknown"],
                 "choices": ["unknown", "would-stall", "loses-fixes", "unhealthy"]},
}


def check_arguments(params: Json) -> None:
    if params["state"] != "absent" and not re.fullmatch(r"[0-9][A-Za-z0-9.+~:-]*",
                                                        params["version"] or ""):
        raise Failure("failed", f"version must be a package's, not {params['version']!r}")
    if min(params["timeout"], params["check_limit"]) <= 0 or params["probation"] < 0:
        raise Failure("failed", "timeout and check_limit must be positive, and probation may be 0")
    if params["check"] and not params["probation"]:
        raise Failure("failed", "check needs a probation")
    if os.geteuid():
        raise Failure("unsupported", "this needs root: use become")


def probation_options(params: Json) -> list[str]:
    options = [f"--probation={params['probation']}"] if params["probation"] else []
    if params["check"]:
        options += [f"--check={params['check']}", f"--check-limit={params['check_limit']}"]
    return options


def diff_state(package: Json | None, patches: list[Json]) -> Json:
    """Describe a host's patches, as the "before" or "after" of Ansible's diff."""
    return {"version": package and package["version"], "applied": is_applied(package),
            "in_force": in_force(patches),
            "cves": sorted({cve for patch in patches if patch["in_effect"]
                            for cve in patch["cves"] or []})}


class Task:
    """One run of the module. main() calls the method that the option "state" names."""

    def __init__(self, module: AnsibleModule, host: Host, changer: Changer, result: Json) -> None:
        self.module, self.params, self.version = module, module.params, module.params["version"]
        self.host, self.changer, self.result = host, changer, result
        self.package, self.patches = host.package(), host.patches()
        self.before = diff_state(self.package, self.patches)

    def report_change(self, outcome: str, after: Json) -> None:
        self.result.update(changed=True, outcome="ready" if self.module.check_mode else outcome,
                           diff={"before": self.before, "after": after})

    def forecast(self, version: str | None, files: list[Path]) -> Json:
        """Predict diff_state() after `files` have replaced the installed package's patches."""
        new = [{**self.host.query("info", file), "state": "enabled", "in_effect": True}
               for file in files]
        leaving = self.package["patches"] if self.package else []
        staying = [] if any(patch["cumulative"] for patch in new) else [
            patch for patch in self.patches if patch["name"] not in leaving]
        return {**diff_state(None, staying + new), "version": version, "applied": bool(files)}

    def check_health(self, tolerated: bool) -> None:
        try:
            if self.params["check"]:
                rehearsal.check_health(self.host, self.params["check"], self.params["check_limit"])
        except Failure as failure:
            if not tolerated:
                raise
            self.module.warn(f"{failure.outcome}: {failure}")

    def present(self) -> None:
        host, params, work = self.host, self.params, self.changer.work
        if self.package and self.package["version"] == self.version and is_applied(self.package):
            check_effect(self.patches, self.package["patches"])
            # The version may have come by apt, with no probation, and have broken the host.
            self.check_health(tolerated=False)
            return
        if self.package:
            apt.check_not_held(host)
        deb = apt.Repository(host, params["source"], work).fetch(self.version)
        self.result["checksum"] = self.module.sha256(str(deb))
        if params["checksum"] and params["checksum"] != self.result["checksum"]:
            raise Failure("not-fetched", f"{deb.name} has another checksum than was asked for")
        self.check_health("unhealthy" in params["tolerate"]
                          or self.changer.runs_stopped_version(self.package))
        if params["rehearse"] or self.module.check_mode:
            files = rehearsal.unpack(host, deb, work)
            after = self.forecast(self.version, files)
            self.result["rehearsals"] = rehearsal.rehearse(host, files, after["cves"],
                                                           params["tolerate"])
        if not self.module.check_mode:
            after = diff_state(*self.changer.apply(self.version, deb, probation_options(params),
                                                   self.package, self.patches))
        self.report_change("applied", after)

    def reverted(self) -> None:
        self.result["changed"] = self.version not in pins.stopped(self.host)
        try:
            if not self.params["pin_only"]:
                self.take_back()
        finally:
            # This comes second, so that a full disk does not keep a bad patch in force.
            if not self.module.check_mode:
                pins.keep_out(self.host, self.version)

    def take_back(self) -> None:
        record = self.changer.revert_record(self.version, self.package)
        if not record:
            return
        after = {"version": record["to"], "applied": record["applied"],
                 "in_force": record["in_force"]}
        if self.module.check_mode:
            del self.before["cves"]
        else:
            self.changer.revert(self.version, self.package)
            after = diff_state(self.host.package(), self.host.patches())
        if after != self.before:
            self.report_change("taken-back", after)

    def absent(self) -> None:
        if not self.package:
            return
        apt.check_not_held(self.host)
        if self.module.check_mode:
            self.report_change("removed", self.forecast(None, []))
        else:
            self.changer.remove()
            self.report_change("removed", diff_state(self.host.package(), self.host.patches()))


def main() -> None:
    module = AnsibleModule(ARGUMENTS, supports_check_mode=True)
    params, host = module.params, Host(module)
    result = {"changed": False, "outcome": "current", "release": host.release}
    # The files made here must be world-readable: they go into packages, or _apt reads them.
    os.umask(0o022)
    with TemporaryDirectory(prefix="livepatch-") as work:
        changer = Changer(host, Path(work), params["timeout"])
        try:
            check_arguments(params)
            lock(params["probation"] + params["check_limit"] + 3 * params["timeout"]
                 + apt.LOCK_SECONDS)
            getattr(Task(module, host, changer, result), params["state"])()
        except (Failure, OSError) as error:
            result.update(outcome=getattr(error, "outcome", "failed"), changed=changer.changed)
            module.fail_json(msg=str(error), **result)
    module.exit_json(**result)


if __name__ == "__main__":
    main()
