#!/usr/bin/python
# SPDX-License-Identifier: GPL-2.0
"""Gather facts about a host's live patches."""

from __future__ import annotations

DOCUMENTATION = r"""
module: facts
short_description: Gather a host's kernel, live patches, fixed CVEs and health
description:
  - Sets the fact C(livepatch), and changes nothing. The task does not fail on a host that has no
    C(klpctl) or cannot be patched.
author: The livepatch-core project
options:
  cves:
    description:
      - The CVEs to report on in C(exposure). For one that no patch on the host lists, the
        repository is searched for a fix.
    type: list
    elements: str
    default: []
  source:
    description: As for M(livepatch.fleet.patch).
    type: path
  vex:
    description: Whether to gather the document of C(klpctl vex) too.
    type: bool
    default: false
"""

EXAMPLES = r"""
- name: Gather facts about live patches
  livepatch.fleet.facts:

- name: Require a fix
  ansible.builtin.assert:
    that: "'CVE-2024-1086' in ansible_facts.livepatch.cves"
"""

RETURN = r"""
ansible_facts:
  description: The facts.
  returned: always
  type: complex
  contains:
    livepatch:
      description: Any member whose value is unknown is null.
      type: complex
      contains:
        release:
          description: The running kernel's release.
          type: str
        build:
          description: Its build ID.
          type: str
        unsupported:
          description: Why the host cannot take a package of patches, or null.
          type: str
        stock:
          description: Whether the kernel has the stock livepatch core.
          type: bool
        patches:
          description: The patches, as C(klpctl list --json) gives them.
          type: list
        cves:
          description: The CVEs whose fix is in effect.
          type: list
        healthy:
          description: Whether C(klpctl check) found no problem.
          type: bool
        problems:
          description: The problems that it found, each with C(kind), C(patch) and C(message).
          type: list
        package:
          description: The running kernel's entry in C(klpctl packages --json), or null.
          type: dict
        attempt:
          description: The C(version), C(outcome) and C(msg) of the last change that was tried.
          type: dict
        exposure:
          description:
            - For each CVE in I(cves), whether it is C(fixed), C(why), and the C(status) that
              C(klpctl fixed) gives.
          type: dict
        vex:
          description: With I(vex), the OpenVEX document; or null if no patch names a CVE.
          type: dict
"""

import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from ansible.module_utils.basic import AnsibleModule

from ..module_utils.apt import Repository
from ..module_utils.host import Failure, Host, Json, kernel_build_id, last_lines
from ..module_utils.state import StateDir

ARGUMENTS = {
    "cves": {"type": "list", "elements": "str", "default": []},
    "source": {"type": "path"},
    "vex": {"type": "bool", "default": False},
}


def gather(host: Host, facts: Json, wanted: list[str]) -> list[Json]:
    """Fill in `facts`, and return the entries of "klpctl fixed" for the CVEs that patches know."""
    listing, health, cves = host.query("list"), host.query("check"), host.query("fixed")["cves"]
    facts.update(stock=bool(listing["lacks"]), patches=listing["patches"],
                 cves=[cve["id"] for cve in cves if cve["fixed"]], healthy=health["healthy"],
                 problems=health["problems"], attempt=StateDir(host).read("attempt") or None)
    # A CVE that a patch only accounts for is listed only when it is asked for.
    asked = host.query("fixed", *wanted)["cves"] if wanted else []
    return [*cves, *(cve for cve in asked if cve.get("status"))]


def read_vex(host: Host) -> Json | None:
    status, out, err = host.call("klpctl", "vex")
    if status == 2:
        host.module.warn("this klpctl is too old to write OpenVEX")
    elif status not in (0, 5):
        raise Failure("failed", last_lines(err))
    return None if status else dict(json.loads(out))


def why_unpatched(cve: str, facts: Json, offers: dict[str, list[str]] | Failure) -> str:
    """Explain why none of the host's patches lists `cve`.

    `offers` has the CVEs of each version in the repository, or the error from reading it.
    """
    attempt, package = facts["attempt"], facts["package"]
    if facts["unsupported"]:
        return str(facts["unsupported"])
    versions = [] if isinstance(offers, Failure) else [
        version for version, cves in offers.items() if cve in cves]
    unpacked = package and cve in package["cves"]
    if unpacked:
        versions.append(package["version"])
    if attempt and attempt["version"] in versions and attempt["outcome"] != "applied":
        return ": ".join(filter(None, (f"version {attempt['version']} was tried",
                                       attempt["outcome"], attempt["msg"])))
    if unpacked:
        return f"version {package['version']} is unpacked, but not in force: {package['outcome']}"
    if isinstance(offers, Failure):
        return f"no patch names it, and the repository cannot be read: {offers}"
    if versions:
        return f"version {versions[0]} has the fix, and is not installed"
    return f"the repository has no fix for Linux {facts['release']}"


def exposure(host: Host, wanted: list[str], facts: Json, named: list[Json]) -> Json:
    """Return "fixed" and "why" for each wanted CVE. `named` is the result of gather()."""
    known = {cve["id"]: {"fixed": cve["fixed"], "status": cve.get("status"), "why": cve["reason"] or
                         f"fixed by {', '.join(cve['patches'])}"} for cve in named}
    offers: dict[str, list[str]] | Failure = {}
    if set(wanted) - set(known) and not facts["unsupported"]:
        with TemporaryDirectory(prefix="livepatch-") as work:
            try:
                repository = Repository(host, host.module.params["source"], Path(work))
                offers = repository.cves_by_version()
            except Failure as failure:
                offers = failure
    return {cve: known.get(cve) or {"fixed": False if facts["cves"] is not None else None,
                                    "status": None, "why": why_unpatched(cve, facts, offers)}
            for cve in wanted}


def main() -> None:
    module = AnsibleModule(ARGUMENTS, supports_check_mode=True)
    host, wanted = Host(module), [cve.upper() for cve in module.params["cves"]]
    for cve in wanted:
        if not re.fullmatch(r"CVE-[0-9]{4}-[0-9]{4,}", cve):
            module.fail_json(msg=f"{cve!r} is not a CVE, such as CVE-2024-1086")
    facts: Json = dict.fromkeys(("unsupported", "stock", "patches", "cves", "healthy", "problems",
                                 "package", "attempt", "vex"))
    facts.update(release=host.release, build=kernel_build_id())
    named = []
    try:
        named = gather(host, facts, wanted)
        facts["package"] = host.package()
        facts["vex"] = read_vex(host) if module.params["vex"] else None
    except Failure as failure:
        if failure.outcome != "unsupported":
            module.fail_json(msg=str(failure))
        facts["unsupported"] = str(failure)
    facts["exposure"] = exposure(host, wanted, facts, named)
    module.exit_json(changed=False, ansible_facts={"livepatch": facts})


if __name__ == "__main__":
    main()
