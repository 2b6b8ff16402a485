#!/usr/bin/python
# SPDX-License-Identifier: GPL-2.0
"""Gather what a host has of live patches."""

from __future__ import annotations

DOCUMENTATION = r"""
module: facts
short_description: Gather a host's kernel, live patches, fixed CVEs and health
description:
  - Sets the fact C(livepatch), and changes nothing. A host that has no C(klpctl), or cannot be
    patched, is no failure.
author: The livepatch-core project
options:
  cves:
    description:
      - CVEs to give an account of, in C(exposure). If one is not fixed, the repository is asked
        whether it has a fix.
    type: list
    elements: str
    default: []
  source:
    description: As for M(livepatch.fleet.patch).
    type: path
"""

EXAMPLES = r"""
- name: Gather the facts of live patching
  livepatch.fleet.facts:

- name: Insist on a fix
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
      description: What is not known is null.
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
          description: As from C(klpctl list --json).
          type: list
        cves:
          description: The CVEs whose fix is in effect.
          type: list
        healthy:
          description: The verdict of C(klpctl check).
          type: bool
        problems:
          description: What that found, each with C(kind), C(patch) and C(message).
          type: list
        package:
          description: The running kernel's, as from C(klpctl packages --json), or null.
          type: dict
        attempt:
          description: The C(version), C(outcome) and C(msg) of the last change that was tried.
          type: dict
        exposure:
          description: For each of I(cves), C(fixed) and C(why).
          type: dict
"""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from ansible.module_utils.basic import AnsibleModule

from ..module_utils.apt import Repository
from ..module_utils.host import Failure, Host, Json, kernel_build_id
from ..module_utils.state import Memory

ARGUMENTS = {
    "cves": {"type": "list", "elements": "str", "default": []},
    "source": {"type": "path"},
}


def gather(host: Host, facts: Json) -> list[Json]:
    """Returns klpctl's account of each CVE that a patch names."""
    listing, health, cves = host.ask("list"), host.ask("check"), host.ask("fixed")["cves"]
    facts.update(stock=bool(listing["lacks"]), patches=listing["patches"],
                 cves=[cve["id"] for cve in cves if cve["fixed"]], healthy=health["healthy"],
                 problems=health["problems"], attempt=Memory(host).read("attempt") or None)
    return list(cves)


def why_unpatched(cve: str, facts: Json, offers: dict[str, list[str]] | Failure) -> str:
    """For a CVE that none of the host's patches names."""
    attempt, package = facts["attempt"], facts["package"]
    if facts["unsupported"]:
        return str(facts["unsupported"])
    versions = [] if isinstance(offers, Failure) else [
        version for version, cves in offers.items() if cve in cves]
    staged = package and cve in package["cves"]
    if staged:
        versions.append(package["version"])
    if attempt and attempt["version"] in versions and attempt["outcome"] != "applied":
        return ": ".join(filter(None, (f"version {attempt['version']} was tried",
                                       attempt["outcome"], attempt["msg"])))
    if staged:
        return f"version {package['version']} is unpacked, but not in force: {package['outcome']}"
    if isinstance(offers, Failure):
        return f"no patch names it, and the repository cannot be read: {offers}"
    if versions:
        return f"version {versions[0]} has the fix, and is not installed"
    return f"the repository has no fix for Linux {facts['release']}"


def exposure(host: Host, wanted: list[str], facts: Json, named: list[Json]) -> Json:
    known = {cve["id"]: {"fixed": cve["fixed"], "why": cve["reason"] or
                         f"fixed by {', '.join(cve['patches'])}"} for cve in named}
    offers: dict[str, list[str]] | Failure = {}
    if set(wanted) - set(known) and not facts["unsupported"]:
        with TemporaryDirectory(prefix="livepatch-") as work:
            try:
                offers = Repository(host, host.module.params["source"], Path(work)).offers()
            except Failure as failure:
                offers = failure
    return {cve: known.get(cve) or {"fixed": False if facts["cves"] is not None else None,
                                    "why": why_unpatched(cve, facts, offers)} for cve in wanted}


def main() -> None:
    module = AnsibleModule(ARGUMENTS, supports_check_mode=True)
    host, wanted = Host(module), [cve.upper() for cve in module.params["cves"]]
    for cve in wanted:
        if not re.fullmatch(r"CVE-[0-9]{4}-[0-9]{4,}", cve):
            module.fail_json(msg=f"{cve!r} is not a CVE, such as CVE-2024-1086")
    facts: Json = dict.fromkeys(("unsupported", "stock", "patches", "cves", "healthy", "problems",
                                 "package", "attempt"))
    facts.update(release=host.release, build=kernel_build_id())
    named = []
    try:
        named = gather(host, facts)
        facts["package"] = host.package()
    except Failure as failure:
        if failure.outcome != "unsupported":
            module.fail_json(msg=str(failure))
        facts["unsupported"] = str(failure)
    facts["exposure"] = exposure(host, wanted, facts, named)
    module.exit_json(changed=False, ansible_facts={"livepatch": facts})


if __name__ == "__main__":
    main()
