# SPDX-License-Identifier: GPL-2.0
"""The steps of the roll-out that the controller takes alone."""

from __future__ import annotations

import re
import shutil
from pathlib import Path
from typing import Any

from ansible import constants
from ansible.errors import AnsibleActionFail
from ansible.plugins.action import ActionBase
from ansible.utils.display import Display

from ..plugin_utils.journal import Journal, Json, Refusal


def check_settings(args: Json) -> None:
    if not args.get("version") or isinstance(args["version"], float):
        raise Refusal("set livepatch_version to the package's version, as a string")
    if not re.fullmatch(r"[0-9]+", str(args["max_failures"])):
        raise Refusal(f"livepatch_max_failures must be a count, not {args['max_failures']!r}")
    # Ansible takes an empty list, or a size of 0, to mean all hosts at once.
    if not (isinstance(args["waves"], list) and args["waves"] and all(
            re.fullmatch(r"[1-9][0-9]*%?", str(size)) for size in args["waves"])):
        raise Refusal("livepatch_waves must be a list of sizes or percentages, "
                      f"not {args['waves']!r}")


class ActionModule(ActionBase):
    _VALID_ARGS = frozenset(("step", "results", "path", "version", "waves", "max_failures"))

    def begin(self, args: Json, task_vars: Json) -> Journal:
        check_settings(args)
        path = Path(args["path"]).expanduser().absolute()
        if self._task.check_mode:
            real, path = path, Path(constants.DEFAULT_LOCAL_TMP) / "journal.json"
            if real.exists():
                shutil.copy(real, path)
        journal = Journal(path)
        journal.begin(str(args["version"]), list(task_vars["ansible_inventory_sources"]),
                      int(args["max_failures"]))
        return journal

    def step(self, args: Json, task_vars: Json) -> Json:
        """Returns what the next plays need to know."""
        hostvars, batch = task_vars["hostvars"], task_vars["ansible_play_batch"]
        step, facts = args["step"], {}
        journal = (self.begin(args, task_vars) if step == "begin"
                   else Journal(Path(hostvars["localhost"]["livepatch_journal_path"])))
        results = {name: hostvars[name][args["results"]] for name in batch if "results" in args}
        if step == "begin":
            facts = {"livepatch_queue": [], "livepatch_at_fault": [],
                     "livepatch_sizes": args["waves"], "livepatch_journal_path": str(journal.path)}
        elif step == "rehearsed":
            queue = journal.rehearsed(results, task_vars["groups"].get("livepatch_canaries", []))
            facts = {"livepatch_queue": [] if self._task.check_mode else queue}
        elif step == "start-wave":
            journal.start_wave(batch)
        elif step == "end-wave":
            journal.end_wave(results)
        elif step == "undone":
            journal.undone(results)
        elif step == "end":
            journal.end()
            Display().display(journal.summary(self._task.check_mode))
            # Under --limit, one that is within it must fail for the others.
            faulty = set(journal.at_fault())
            blamed = [name for name in batch if name in faulty]
            if not blamed and (faulty or journal.data["state"] != "finished"):
                blamed = batch[:1]
            facts = {"livepatch_at_fault": blamed}
        else:
            raise Refusal(f"there is no step {step!r}")
        journal.save()
        return {**facts, "livepatch_rolling": journal.rolling,
                "livepatch_undo": [] if self._task.check_mode else journal.to_undo()}

    def run(self, tmp: Any = None, task_vars: Json | None = None) -> Json:
        result: Json = super().run(tmp, task_vars)
        try:
            return {**result, "ansible_facts": self.step(self._task.args, task_vars or {})}
        except (Refusal, OSError) as error:
            raise AnsibleActionFail(str(error)) from None
