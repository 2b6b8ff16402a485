# SPDX-License-Identifier: GPL-2.0
"""An action that takes the place of the module "patch", to try the playbook on no host.

A host's variables "rehearsal", "install" and "reversal" give each step's outcome. The file "calls"
gets a line for each step, and the folder "patched" a file for each host that has the patch.
"""

import os
import signal
from pathlib import Path
from typing import Any

from ansible.errors import AnsibleConnectionFailure
from ansible.plugins.action import ActionBase

DEFAULT_OUTCOMES = {"rehearsal": "ready", "install": "applied", "reversal": "taken-back"}


class ActionModule(ActionBase):
    def run(self, tmp: Any = None, task_vars: Any = None) -> dict[str, Any]:
        name = task_vars["inventory_hostname"]
        step = ("reversal" if self._task.args.get("state") == "reverted" else
                "rehearsal" if self._task.check_mode else "install")
        pin_only = str(self._task.args.get("pin_only")) == "True"
        mark = Path("patched", name)
        outcome = task_vars.get(step, DEFAULT_OUTCOMES[step])
        with open("calls", "a") as calls:
            calls.write(f"{step} {name} {len(task_vars['ansible_play_batch'])}\n")
        if step == "rehearsal" and outcome == "ready" and mark.exists():
            outcome = "current"
        if step == "install" and outcome in ("applied", "unreachable", "interrupt"):
            mark.touch()
        if outcome == "taken-back" and not pin_only:
            mark.unlink(missing_ok=True)
        if outcome == "interrupt":
            os.kill(os.getppid(), signal.SIGKILL)
            os._exit(1)
        if outcome == "unreachable":
            raise AnsibleConnectionFailure("no route")
        return {"outcome": outcome, "release": task_vars.get("release", "6.12"), "checksum": "0",
                "failed": outcome not in (*DEFAULT_OUTCOMES.values(), "current"),
                "msg": task_vars.get("words", "")}
