# SPDX-License-Identifier: GPL-2.0
"""Report which hosts are exposed to a CVE, from each host's result of the module "facts"."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ansible.errors import AnsibleActionFail
from ansible.plugins.action import ActionBase
from ansible.utils.display import Display

from ..plugin_utils.output import table, write_json

Json = dict[str, Any]

STATES = {False: "open", None: "unknown", True: "fixed"}


def host_exposure(name: str, cve: str, result: Mapping[str, Any]) -> Json:
    """Return one host's row of the report.

    This reads the task's result and not the host's facts, because Ansible may have cached the
    facts of a host that no longer answers.
    """
    facts = result.get("ansible_facts", {}).get("livepatch")
    if not facts:
        cause = "unreachable" if result.get("unreachable") else "failed"
        return {"host": name, "release": None, "state": "unknown",
                "why": f"{cause}: {str(result.get('msg', '')).strip()}"}
    exposure = facts["exposure"][cve]
    return {"host": name, "release": facts["release"], "state": STATES[exposure["fixed"]],
            "why": exposure["why"]}


class ActionModule(ActionBase):
    _VALID_ARGS = frozenset(("cve", "results", "path"))

    def run(self, tmp: Any = None, task_vars: Json | None = None) -> Json:
        result: Json = super().run(tmp, task_vars)
        args, variables = self._task.args, task_vars or {}
        cve = args["cve"].upper()
        hosts = [host_exposure(name, cve, variables["hostvars"][name][args["results"]])
                 for name in variables["ansible_play_hosts_all"]]
        counts = Counter(host["state"] for host in hosts)
        rows = [list(host.values()) for host in hosts if host["state"] != "fixed"]
        if rows:
            Display().display(table([["HOST", "KERNEL", "STATE", "WHY"], *rows]))
        Display().display(f"{cve}: " + ", ".join(f"{counts[state]} {state}"
                                                 for state in STATES.values()))
        if args.get("path"):
            try:
                write_json(Path(args["path"]).expanduser(), {
                    "cve": cve, **{state: counts[state] for state in STATES.values()},
                    "hosts": hosts})
            except OSError as error:
                raise AnsibleActionFail(str(error)) from None
        return result
