# SPDX-License-Identifier: GPL-2.0
"""The roll-out's steps on the controller: each updates the journal, and sets facts from it."""

from __future__ import annotations

import re
import shutil
from pathlib import Path
from typing import Any

from ansible import constants
from ansible.errors import AnsibleActionFail
from ansible.plugins.action import ActionBase
from ansible.utils.display import Display

from ..plugin_utils.journal import Journal, Json, RolloutError


def check_settings(args: Json) -> None:
    if not args.get("version") or isinstance(args["version"], float):
        raise RolloutError("set livepatch_version to the package's version, as a string")
    if not re.fullmatch(r"[0-9]+", str(args["max_failures"])):
        raise RolloutError(f"livepatch_max_failures must be a count, not {args['max_failures']!r}")
    # Ansible takes an empty list, or a size of 0, to mean all hosts at once.
    if not (isinstance(args["waves"], list) and args["waves"] and all(
            re.fullmatch(r"[1-9][0-9]*%?", str(size)) for size in args["waves"])):
        raise RolloutError("livepatch_waves must be a list of sizes or percentages, "
                           f"not {args['waves']!r}")


class ActionModule(ActionBase):
    _VALID_ARGS = frozenset(("step", "results", "path", "version", "waves", "max_failures"))

    def begin(self, args: Json, task_vars: Json) -> Journal:
        check_settings(args)
        path = Path(args["path"]).expanduser().absolute()
        # Check mode works on a temporary copy, so that the real journal does not change.
        if self._task.check_mode:
            real, path = path, Path(constants.DEFAULT_LOCAL_TMP) / "journal.json"
            if real.exists():
                shutil.copy(real, path)
        journal = Journal(path)
        journal.begin(str(args["version"]), list(task_vars["ansible_inventory_sources"]),
                      int(args["max_failures"]))
        return journal

    def step(self, args: Json, task_vars: Json) -> Json:
        """Run one step, and return the facts of localhost that steer the next plays."""
        hostvars, batch = task_vars["hostvars"], task_vars["ansible_play_batch"]
        step = args["step"]
        facts: Json = {}
        journal = (self.begin(args, task_vars) if step == "begin" else
                   Journal(Path(hostvars["localhost"]["ansible_facts"]["livepatch_journal_path"])))
        results = {name: hostvars[name][args["results"]] for name in batch if "results" in args}
        if step == "begin":
            facts = {"livepatch_queue": [], "livepatch_sizes": [],
                     "livepatch_journal_path": str(journal.path)}
        elif step == "rehearsed":
            canaries = task_vars["groups"].get("livepatch_canaries", [])
            if canaries and not set(canaries) & set(batch):
                Display().warning("this run has no host of livepatch_canaries, "
                                  "so its first wave takes their place")
            queue, sizes = journal.record_rehearsals(results, canaries, args["waves"])
            facts = {"livepatch_queue": [] if self._task.check_mode else queue,
                     "livepatch_sizes": sizes}
        elif step == "start-wave":
            journal.start_wave(batch)
        elif step == "end-wave":
            journal.end_wave(results)
        elif step == "undone":
            journal.record_reverts(results)
        elif step == "end":
            journal.end(self._task.check_mode)
            Display().display(journal.summary(self._task.check_mode))
            # An incomplete roll-out must end with a failed host. With --limit, all the hosts
            # with a problem may be outside this play, so the first one in it fails instead.
            problems = set(journal.problem_hosts())
            to_fail = [name for name in batch if name in problems]
            if not to_fail and (problems or journal.data["state"] != "finished"):
                to_fail = batch[:1]
            facts = {"livepatch_at_fault": to_fail}
        else:
            raise RolloutError(f"there is no step {step!r}")
        journal.save()
        return {**facts, "livepatch_rolling": journal.rolling,
                "livepatch_touched": journal.to_undo(),
                "livepatch_undo": [] if self._task.check_mode else journal.to_keep_out()}

    def run(self, tmp: Any = None, task_vars: Json | None = None) -> Json:
        result: Json = super().run(tmp, task_vars)
        try:
            return {**result, "ansible_facts": self.step(self._task.args, task_vars or {})}
        except (RolloutError, OSError) as error:
            raise AnsibleActionFail(str(error)) from None
