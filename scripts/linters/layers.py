# SPDX-License-Identifier: GPL-2.0
"""Check calls, includes and uses of scripts against the map of layers in design.rst.

usage: layers.py

Each table of the map lists parts from the top down. A part may use those in the rows
below its own, or only those in its third column if the table has one.
"""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
MAP = TOP / "Documentation/livepatch/design.rst"
CORE = TOP / "kernel/livepatch"
TOOL = TOP / "tools/livepatch"

# For each part, those that it may use.
AllowedUses = dict[str, set[str]]


def read_table(title: str) -> AllowedUses:
    section = MAP.read_text().split(f"\n{title}\n---", 1)[1]
    rule = re.findall(r"^=[= ]+$", section, re.MULTILINE)[0]
    columns = [match.span() for match in re.finditer("=+", rule)]
    rows = [line for line in section.split(rule)[2].splitlines() if line.startswith("``")]
    names = [re.findall(r"``(.+?)``", row[:columns[0][1]])[0] for row in rows]
    if len(columns) < 3:
        return {name: set(names[i + 1:]) for i, name in enumerate(names)}
    return {name: set(re.findall(r"``(.+?)``", row[columns[2][0]:])) & set(names[i + 1:])
            for i, (name, row) in enumerate(zip(names, rows))}


def includes(path: Path) -> list[str]:
    return re.findall(r'^#\s*include\s+"(.+?)"', path.read_text(), re.MULTILINE)


def check_use(allowed: AllowedUses, path: Path, part: str, used: str) -> list[str]:
    if used == part or used in allowed.get(part, ()):
        return []
    return [f"{path.relative_to(TOP)}: the map does not let {part} use {used}"]


def check_listed(allowed: AllowedUses, parts: set[str]) -> list[str]:
    return ([f"the map lacks {name}" for name in sorted(parts - set(allowed))]
            + [f"the map has {name}, which does not exist"
               for name in sorted(set(allowed) - parts)])


def core_code(path: Path) -> str:
    return re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.DOTALL)


def core_part(name: str) -> str:
    return f"{name.split('/')[0]}/" if "/" in name else Path(name).stem


def check_core() -> list[str]:
    """The core has one internal header, so this follows its functions and not its includes."""
    allowed = read_table("The core")
    parts = {path: core_part(str(path.relative_to(CORE))) for path in CORE.rglob("*.[ch]")}
    sources = {path: part for path, part in sorted(parts.items()) if path.suffix == ".c"}
    findings = check_listed(allowed, set(sources.values()))
    owners = {name: part for path, part in sources.items()
              for name in re.findall(r"^(?!static)\w[^(\n]*\b(_*klp_\w+)\(", core_code(path),
                                     re.MULTILINE)}
    for path, part in sources.items():
        for used in sorted({owners[name] for name in re.findall(r"\w+", core_code(path))
                            if name in owners}):
            findings += check_use(allowed, path, part, used)
        findings += [f"{path.relative_to(TOP)}: only host.c may include {name}"
                     for name in includes(path)
                     if part != "host" and (path.parent / name).resolve() not in parts]
    return findings


def check_tool() -> list[str]:
    allowed = read_table("The tool")
    paths = [path for path in sorted(TOOL.rglob("*.[ch]"))
             if path.relative_to(TOOL).parts[0] not in ("include", "skeleton", "tests")]
    findings = check_listed(allowed, {f"{path.relative_to(TOOL).parts[0]}/" for path in paths})
    files: dict[str, set[str]] = {}
    for path in paths:
        own = str(path.relative_to(TOOL).with_suffix(""))
        for name in includes(path):
            findings += check_use(allowed, path, own.split("/")[0] + "/", name.split("/")[0] + "/")
            files.setdefault(own, set()).update({name.removesuffix(".h")} - {own})
    try:
        TopologicalSorter(files).prepare()
    except CycleError as error:
        findings.append(f"these files of the tool form a circle: {' '.join(error.args[1])}")
    return findings


def refers_to(code: str, part: str, used: str) -> bool:
    """True if code in the folder `part` names the folder `used`, from the top or as a sibling."""
    if re.search(rf'(\$TOP"?/|"|\.\./){used}', code):
        return True
    return Path(part).parent == Path(used).parent and f"../{Path(used).name}/" in code


def check_harness() -> list[str]:
    allowed = read_table("The harness")
    groups = {f"{top}/{path.name}/" for top in ("scripts", "tests")
              for path in (TOP / top).iterdir() if path.is_dir()}
    findings = check_listed(allowed, groups | {"bench/"})
    for part in allowed:
        for path in sorted((TOP / part).rglob("*")):
            if not path.is_file() or path.suffix == ".pyc" or path.match("host/test-*"):
                continue
            # Comments do not count as uses, and nor do the names in this file.
            code = re.sub(r"^\s*#.*", "", path.read_text(), flags=re.MULTILINE)
            for used in allowed if path != Path(__file__).resolve() else ():
                if refers_to(code, part, used):
                    findings += check_use(allowed, path, part, used)
    return findings


def main() -> int:
    findings = check_core() + check_tool() + check_harness()
    for finding in findings:
        print(finding)
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
