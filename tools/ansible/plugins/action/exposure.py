# SPDX-License-Identifier: GPL-2.0
"""Report which hosts are exposed to a CVE, from each host's result of the module "facts"."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ansible.errors import AnsibleActionFail
from ansible.plugins.action import ActionBase
from ansible.utils.display import Display

from ..plugin_utils.output import table, write_json

Json = dict[str, Any]

STATES = {False: "open", None: "unknown", True: "fixed"}
NOT_AFFECTED = "not-affected"


def host_exposure(name: str, cve: str, result: Mapping[str, Any]) -> Json:
    """Return one host's row of the report.

    This reads the task's result and not the host's facts, because Ansible may have cached the
    facts of a host that no longer answers.
    """
    facts = result.get("ansible_facts", {}).get("livepatch")
    if not facts:
        cause = "unreachable" if result.get("unreachable") else "failed"
        return {"host": name, "release": None, "state": "unknown", "status": None,
                "why": f"{cause}: {str(result.get('msg', '')).strip()}"}
    exposure = facts["exposure"][cve]
    state = NOT_AFFECTED if exposure["status"] == NOT_AFFECTED else STATES[exposure["fixed"]]
    return {"host": name, "release": facts["release"], "state": state, "status": exposure["status"],
            "why": exposure["why"]}


def report(cve: str, results: Mapping[str, Any], path: str | None) -> None:
    hosts = [host_exposure(name, cve, result) for name, result in results.items()]
    counts = Counter(host["state"] for host in hosts)
    rows = [[host[key] for key in ("host", "release", "state", "why")] for host in hosts
            if host["state"] in ("open", "unknown")]
    if rows:
        Display().display(table([["HOST", "KERNEL", "STATE", "WHY"], *rows]))
    reboots = sum(host["status"] == "needs-reboot" for host in hosts)
    Display().display(
        f"{cve}: " + ", ".join(f"{counts[state]} {state}" for state in STATES.values())
        + (f", {counts[NOT_AFFECTED]} not affected" if counts[NOT_AFFECTED] else "")
        + (f"; it needs a reboot on {reboots}" if reboots else ""))
    if path:
        write_json(Path(path).expanduser(), {
            "cve": cve, **{state: counts[state] for state in STATES.values()},
            "not_affected": counts[NOT_AFFECTED], "hosts": hosts})


def write_vex(folder: Path, results: Mapping[str, Any]) -> None:
    """Write each host's document. For a host that gave none, an earlier one is no longer known."""
    folder.mkdir(parents=True, exist_ok=True)
    written = 0
    for name, result in results.items():
        path = folder / f"{quote(name, safe='')}.openvex.json"
        document = result.get("ansible_facts", {}).get("livepatch", {}).get("vex")
        if document:
            write_json(path, document)
            written += 1
        else:
            path.unlink(missing_ok=True)
    Display().display(f"{folder} has OpenVEX for {written} of {len(results)} hosts.")


class ActionModule(ActionBase):
    _VALID_ARGS = frozenset(("cve", "results", "path", "vex"))

    def run(self, tmp: Any = None, task_vars: Json | None = None) -> Json:
        result: Json = super().run(tmp, task_vars)
        args, variables = self._task.args, task_vars or {}
        results = {name: variables["hostvars"][name][args["results"]]
                   for name in variables["ansible_play_hosts_all"]}
        try:
            if args.get("cve"):
                report(args["cve"].upper(), results, args.get("path"))
            if args.get("vex"):
                write_vex(Path(args["vex"]).expanduser(), results)
        except OSError as error:
            raise AnsibleActionFail(str(error)) from None
        return result
