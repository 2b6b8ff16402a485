# SPDX-License-Identifier: GPL-2.0
"""Write the plan for a seed. usage: generate.py SEED GRAPHS FILE"""

import pickle
import sys
from pathlib import Path
from random import Random

import walk
from plan import NODES, Actor, Event, Graph, Patch, Round, changed, view_of

MODELS = ("none", "voluntary", "full")
# Graphs take these in turn, so that a short run has every operation. The digit names the patch.
# The numbers of scenarios and of models have no common factor, so 24 graphs have every pair.
SCENARIOS = (
    "enable 1, disable 1 force",
    "enable 1, disable 1 reverse, disable 1",
    "enable 1, replace 2 force, disable 2 force",
    "enable 1, enable 2, disable 1, disable 2 force",
    "enable 1 reverse",
    "enable 1 force, replace 2, disable 2",
    "enable 1, replace 2 reverse, disable 1 force",
    "enable 1, enable 2 reverse, disable 1",
)
NEEDS = ("frame", "pointer", "own", "own in a replacement")
# Actors started before the transition, and before its reversal. sysfs lists one page of blockers.
GROUP_SIZES = (18, 10)
DEPTH = 4
LONGEST_SCRIPT = 80
# What may go on beside the sleeping actors. A graph has each with a chance of one half.
INGREDIENTS = ("user", "busy", "plugin", "tracer", "hotplug", "kretprobes")
# For the ingredients that come and go: the event that starts each, and the one that ends it.
TOGGLES = {
    "plugin": ("load plugin", "remove plugin"),
    "tracer": ("start tracer", "stop tracer"),
    "hotplug": ("cpu down", "cpu up"),
}
# How many random actors to choose the busy ones from.
BUSY_CANDIDATES = 300


def random_steps(rng: Random, function: str, depth: int, likely: list[str]) -> str:
    """The steps of one function. "_" stands wherever it could pause."""
    if function == "e":
        return random_steps(rng, "l", depth, likely) + random_steps(rng, "h", depth, likely)

    def edge(direct: str, indirect: str) -> str:
        callee = rng.choice(rng.choice((likely, likely, list(NODES), list("hle"), list("hle"))))
        # The compiler turns a direct tail call of itself into a loop.
        is_direct = callee == "e" or (rng.random() < 0.7 and (direct, callee) != ("J", function))
        return (direct if is_direct else indirect) + callee + random_steps(
            rng, callee, depth + 1, likely)

    if depth == DEPTH:
        return "_."
    calls = rng.choice((0, 0, 1, 1, 2) if depth else (1, 2, 3))
    steps = "_" + "".join(edge("C", "I") + "_" for _ in range(calls))
    return steps + (edge("J", "K") if rng.random() < 0.45 else ".")


def random_actor(rng: Random, loaded: list[Patch], likely: list[str], works: bool) -> Actor:
    while True:
        first, *parts = random_steps(rng, "h", 0, likely).split("_")
        pauses = rng.choices(("", "n", "y"), (30, 1, 1), k=len(parts))
        pauses[rng.randrange(len(parts))] = "p"
        script = first + "".join(pause + part for pause, part in zip(pauses, parts))
        if len(script) <= LONGEST_SCRIPT:
            break
    owner = rng.choice(loaded).version if loaded and rng.random() < 0.25 else 0
    return Actor("work" if works and rng.random() < 0.15 else "thread", owner, script)


def need(actor: Actor, stack: tuple[walk.Frame, ...], patch: Patch | None) -> str:
    """Why a parked actor needs this patch's module: one of NEEDS, or "" if it does not."""
    if not patch:
        return ""
    functions = [frame.function for frame in stack if frame.version == patch.version]
    if actor.owner == patch.version:
        return "own in a replacement" if set(functions) & set(NODES) else "own"
    if functions:
        return "frame"
    return "pointer" if any(frame.callback == patch.version for frame in stack) else ""


def random_round(rng: Random, patches: list[Patch], before: tuple[Patch, ...], words: str) -> Round:
    verb, number, action = [*words.split(), ""][:3]
    patch = patches[int(number) - 1]
    after = {"enable": (*before, patch), "replace": (patch,),
             "disable": tuple(other for other in before if other != patch)}[verb]
    involved = sorted({*before, *after})
    final = before if action == "reverse" else after
    leaving = next((other for other in involved if other not in final), None)
    nodes = changed(before, after)

    def group(size: int, stack: tuple[Patch, ...], loaded: list[Patch], works: bool) -> list[Actor]:
        def with_need(actor: Actor) -> Actor:
            frames = walk.parked(walk.predict(actor, patches, view_of(stack)))
            return actor._replace(need=need(actor, frames, leaving))

        pool = [with_need(random_actor(rng, loaded, nodes, works)) for _ in range(20 * size)]
        # Add one actor for each kind of need, as some are too rare to be left to chance.
        threads = [actor for actor in pool[size:] if actor.kind == "thread"]
        rare = {actor.need: actor for actor in threads if actor.need}
        return [with_need(Actor("thread", 0, f"C{nodes[0]}p..")), *pool[:size], *rare.values(),
                Actor("thread", 0, "p.")]

    # A forced worker neither exits nor leaves the kernel, so it could pin a patch for good.
    groups = [group(GROUP_SIZES[0], before, list(before), action != "force")]
    if action == "reverse":
        # No work items: which view a pool's worker has in mid-transition is not predictable.
        groups.append(group(GROUP_SIZES[1], after, involved, False))
    needs = [name for name in NEEDS if any(actor.need == name for actor in groups[0])]
    parked_need = rng.choice(needs) if needs and action == "force" else ""
    return Round(verb != "disable", patch, action, before, after, leaving, groups, parked_need)


class Ingredients:
    """Adds a graph's ingredients to its rounds, in order."""

    def __init__(self, rng: Random, patches: list[Patch]) -> None:
        self.rng, self.patches = rng, patches
        self.chosen = [name for name in INGREDIENTS if rng.random() < 0.5]
        self.started: list[str] = []  # of TOGGLES

    def sometimes(self, name: str, chance: float) -> bool:
        return name in self.chosen and self.rng.random() < chance

    def toggle(self, name: str) -> Event:
        start, end = TOGGLES[name]
        if name in self.started:
            self.started.remove(name)
            return Event(end)
        self.started.append(name)
        return Event(start, "".join(self.rng.sample(NODES, 3)) if name == "tracer" else "")

    def random_events(self) -> tuple[Event, ...]:
        names = self.rng.sample(list(TOGGLES), len(TOGGLES))
        return tuple(self.toggle(name) for name in names if self.sometimes(name, 0.5))

    def last_events(self) -> tuple[Event, ...]:
        """Put the machine back, so that a graph does not depend on those before it."""
        return tuple(self.toggle(name) for name in list(self.started))

    def kretprobes(self) -> list[str]:
        if "kretprobes" not in self.chosen:
            return []
        functions = [f"df_node{node}" for node in NODES] + ["df_library", "df_each", "df_pause"]
        return self.rng.sample(functions, 2) + (["schedule"] if self.rng.random() < 0.75 else [])

    def extra_actors(self, plan: Round, stack: tuple[Patch, ...]) -> list[Actor]:
        """Processes and busy threads, which start in the view of that stack of patches."""
        nodes = changed(plan.before, plan.after)

        def new_actor(kind: str, loaded: list[Patch]) -> tuple[Actor, tuple[walk.Frame, ...]]:
            actor = random_actor(self.rng, loaded, nodes, False)._replace(kind=kind)
            frames = walk.parked(walk.predict(actor, self.patches, view_of(stack)))
            return actor._replace(need=need(actor, frames, plan.leaving)), frames

        actors = [new_actor("user", [])[0] for _ in range(3) if self.sometimes("user", 0.7)]
        if not self.sometimes("busy", 0.8):
            return actors
        # The cores must agree on whether a busy actor blocks, as the guest cannot observe that.
        by_need: dict[str, Actor] = {}
        blocker = None
        for actor, frames in (new_actor("thread", list(stack)) for _ in range(BUSY_CANDIDATES)):
            if any(frame.function in nodes for frame in frames):
                blocker = actor._replace(busy=True, blocks=True)
            elif all(not frame.version or (frame.version == actor.owner and
                                           frame.function not in NODES) for frame in frames):
                by_need[actor.need] = actor._replace(busy=True)
        switcher = by_need.get("pointer") or by_need.get("own") or by_need.get("")
        return actors + [actor for actor in (switcher, blocker) if actor]

    def add_to(self, plan: Round) -> Round:
        groups = [[*group[:-1], *self.extra_actors(plan, stack), group[-1]]
                  for group, stack in zip(plan.groups, (plan.before, plan.after))]
        before, during = self.random_events(), self.random_events()
        ending = ""
        if plan.leaving and plan.action != "force":
            if any(actor.busy and actor.need and not actor.blocks
                   for group in groups for actor in group):
                ending = "busy"
            elif self.sometimes("hotplug", 0.7):
                ending = "slow cpu"
                if "hotplug" not in self.started:
                    during += (self.toggle("hotplug"),)
                self.started.remove("hotplug")
        return plan._replace(groups=groups, spinner=self.sometimes("user", 0.6), ending=ending,
                             events_before=before, events_during=during)


def random_graph(seed: int, index: int) -> Graph:
    rng = Random(f"{seed} {index}")
    scenario = SCENARIOS[index % len(SCENARIOS)]
    patches: list[Patch] = []
    ingredients = Ingredients(Random(f"{seed} {index} background"), patches)
    while len(patches) < (2 if "2" in scenario else 1):
        version, marked = len(patches) + 1, rng.random() < 0.4
        nodes = "".join(sorted(rng.sample(NODES, rng.choice((1, 2, 2, 3)))))
        # A patch that is wholly covered could leave with no actor to hold the transition open.
        if not patches or set(patches[0].nodes) - set(nodes):
            patches.append(Patch(version, f"df{'m' if marked else 'u'}_{index:03}{version}", marked,
                                 nodes, f"replace {version}" in scenario,
                                 ingredients.sometimes("plugin", 0.5)))
    rounds: list[Round] = []
    stack: tuple[Patch, ...] = ()
    for words in scenario.split(", "):
        rounds.append(ingredients.add_to(random_round(rng, patches, stack, words)))
        if rounds[-1].action != "reverse":
            stack = rounds[-1].after
    kretprobes = ingredients.kretprobes()
    # A kretprobe on schedule() hides a frame only of a task that is runnable, such as a spinner.
    rounds[-1] = rounds[-1]._replace(events_after=ingredients.last_events(),
                                     spinner=rounds[-1].spinner or "schedule" in kretprobes)
    sleepers = [Actor("thread", 0, f"{rng.choice('CCI')}{node}{rng.choice(('Jh', 'Jl', 'Kl'))}p..")
                for node in NODES]
    return Graph(MODELS[index % len(MODELS)], patches, sleepers, rounds, kretprobes)


if __name__ == "__main__":
    Path(sys.argv[3]).write_bytes(pickle.dumps(
        [random_graph(int(sys.argv[1]), index) for index in range(int(sys.argv[2]))]))
