# SPDX-License-Identifier: GPL-2.0
"""Read an object file's functions and variables with binutils, in a form free of addresses."""

import re
import subprocess
from bisect import bisect
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

SECTION = re.compile(r"^ *\d+ (\S+) +([0-9a-f]+) +\S+ +\S+ +([0-9a-f]+) .*\n(.*)", re.MULTILINE)
SYMBOL = re.compile(r"^([0-9a-f]{16}) (.{7}) (\S+)\t([0-9a-f]+) (?:\.\w+ )?(.+)", re.MULTILINE)
INSTRUCTION = re.compile(r" *([0-9a-f]+):\t([0-9a-f ]+)\t(.*)")
RELOCATION = re.compile(r"\t+ *([0-9a-f]+): (R_\w+)\t(.+?)([+-]0x[0-9a-f]+)?$")
TABLE_ROW = re.compile(r"([0-9a-f]{16}) (R_\w+) +(.+?)([+-]0x[0-9a-f]+)?$")
LATE_ROW = re.compile(r"([0-9a-f]{16}) +[0-9a-f]{16} (R_\w+) +[0-9a-f]{16} (\S+) ([+-]) ([0-9a-f]+)")
BRANCH = re.compile(r"(.*\b(?:j\w+|call|loop\w*|xbegin)) +([0-9a-f]+) <.*")


class Symbol(NamedTuple):
    name: str
    section: str
    start: int
    size: int
    is_function: bool


class Relocation(NamedTuple):
    offset: int
    kind: str
    name: str
    addend: int


class Value(NamedTuple):
    data: bytes
    pointers: dict[int, str]  # what each leads to, by its offset


@dataclass
class Instruction:
    start: int
    end: int
    text: str
    relocations: list[Relocation] = field(default_factory=list)


@dataclass
class Function:
    """A function and its cold part. `uses` has the symbols and strings that it refers to."""

    section: str
    text: list[str] = field(default_factory=list)
    uses: set[str] = field(default_factory=set)


def binutils(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True,
                          errors="replace", env={"LC_ALL": "C", "PATH": "/usr/bin:/bin"}).stdout


def objdump(*arguments: str | Path) -> str:
    return binutils("objdump", *arguments)


def relocation(match: re.Match[str]) -> Relocation:
    addend = int(match[4] or "0", 16)
    return Relocation(int(match[1], 16), match[2], match[3],
                      addend - (1 << 64) if addend >= 1 << 63 else addend)


def text_at(data: bytes, offset: int) -> str:
    return repr(data[offset:].partition(b"\0")[0])


def base_name(name: str) -> str:
    """Strip the serial numbers from a name, as a change elsewhere in the unit renumbers them."""
    name = re.sub(r"^\.klp\.sym\.[^.]+\.(.*),\d+$", r"\1", name)
    return re.sub(r"\.\d+\b", "", re.sub(r"^(__UNIQUE_ID_\D+|__BTF_ID__\w+__)\d+", r"\1", name))


class Strings:
    """A patch names a string of the kernel's by its distance from _stext."""

    def __init__(self, vmlinux: Path) -> None:
        row = re.findall(r" \.rodata +(\S+) +(\S+) +\S+ +(\S+)", objdump("-h", vmlinux))[0]
        size, address, at = (int(word, 16) for word in row)
        stext = re.findall(r"(\S+) T _stext\n", binutils("nm", "-gp", vmlinux))[0]
        self.start = address - int(stext, 16)
        with open(vmlinux, "rb") as file:
            file.seek(at)
            self.rodata = file.read(size)

    def at(self, distance: int) -> str:
        return text_at(self.rodata, distance - self.start) if distance >= self.start else "_stext"


class Code:
    def __init__(self, path: Path, strings: Strings | None = None,
                 written: Collection[str] = ()) -> None:
        """A function counts the content of each constant that it uses, unless that is `written`."""
        self.strings, self.written = strings, written
        data, heads = path.read_bytes(), objdump("-ht", path)
        self.contents = {name: data[int(at, 16):int(at, 16) + int(size, 16)]
                         for name, size, at, flags in SECTION.findall(heads) if "CONTENTS" in flags}
        self.symbols: dict[str, list[Symbol]] = {}
        self.named: dict[str, Symbol] = {}
        self.labels: dict[str, tuple[str, int]] = {}
        for at, flags, section, size, name in sorted(SYMBOL.findall(heads)):
            if name.startswith(".LC"):
                self.labels[name] = section, int(at, 16)
            elif int(size, 16) and not name.startswith("__pfx_"):
                self.named[name] = Symbol(name, section, int(at, 16), int(size, 16), "F" in flags)
                self.symbols.setdefault(section, []).append(self.named[name])
        self.tables = self.read_tables(objdump("-r", path))
        self.instructions = self.read_instructions(objdump("-dr", "--insn-width=16", path))
        self.add_late_relocations(binutils("readelf", "-rW", path))
        self.positions = {(section, instruction.start): i
                          for section, all_of_it in self.instructions.items()
                          for i, instruction in enumerate(all_of_it)}

    @staticmethod
    def read_tables(listing: str) -> dict[str, list[Relocation]]:
        parts = re.split(r"RELOCATION RECORDS FOR \[(.*)\]:", listing)
        return {section: [relocation(match) for line in rows.splitlines()
                          if (match := TABLE_ROW.match(line))]
                for section, rows in zip(parts[1::2], parts[2::2])
                if section.startswith((".data", ".rodata", "__jump_table"))}

    @staticmethod
    def read_instructions(listing: str) -> dict[str, list[Instruction]]:
        result: dict[str, list[Instruction]] = {}
        parts = re.split(r"Disassembly of section (.*):", listing)
        for section, lines in zip(parts[1::2], parts[2::2]):
            found = result.setdefault(section, [])
            for line in lines.splitlines():
                if match := RELOCATION.match(line):
                    found[-1].relocations.append(relocation(match))
                elif match := INSTRUCTION.match(line):
                    start = int(match[1], 16)
                    found.append(Instruction(start, start + len(match[2].split()),
                                             match[3].split("#")[0].strip()))
        return result

    def add_late_relocations(self, listing: str) -> None:
        """objdump shows only one table for each section, and so none of livepatch's."""
        parts = re.split(r"Relocation section '(.*?)'", listing)
        for table, rows in zip(parts[1::2], parts[2::2]):
            if not (late := re.fullmatch(r"\.klp\.rela\.[^.]+\.(.*)", table)):
                continue
            if (data := f".{late[1].lstrip('.')}").startswith(".data"):
                self.tables.setdefault(data, []).extend(
                    Relocation(int(at, 16), kind, name, int(sign + addend, 16))
                    for at, kind, name, sign, addend in LATE_ROW.findall(rows))
            code = self.instructions.get(late[1], []) + self.instructions.get(f".{late[1]}", [])
            for at, kind, name, sign, addend in LATE_ROW.findall(rows) if code else ():
                index = bisect(code, int(at, 16), key=lambda instruction: instruction.start) - 1
                code[index].relocations.append(
                    Relocation(int(at, 16), kind, name, int(sign + addend, 16)))

    def bytes_of(self, symbol: Symbol) -> bytes:
        return self.contents.get(symbol.section, b"")[symbol.start:symbol.start + symbol.size]

    def locate(self, section: str, offset: int) -> tuple[str, str]:
        """Return the name of what lies there, and a detail such as the offset into it."""
        symbols = self.symbols.get(section, [])
        inside = [symbol for symbol in symbols if 0 <= offset - symbol.start < symbol.size]
        # A patch has its strings and constants in .data..ro_after_init.
        if not inside and (".str" in section or self.strings and "ro_after_init" in section):
            return text_at(self.contents[section], offset), ""
        if not inside and (width := section.partition(".rodata.cst")[2]):
            constants = self.contents[section]
            return text_at(constants, offset), constants[offset:offset + int(width)].hex()
        if not inside:
            # An index may start outside its array, and constants may have no name.
            return section, self.contents.get(section, b"")[offset:][:1].hex()
        symbol = inside[0]
        if base_name(symbol.name) == "__func__":
            return text_at(self.contents[section], offset), ""
        if symbol.is_function:
            start = self.positions.get((section, symbol.start), 0)
            index = self.positions.get((section, offset), start) - start
            return base_name(symbol.name), f"+{index}"
        counts = section.startswith(".rodata") and base_name(symbol.name) not in self.written
        constant = self.bytes_of(symbol).hex() if counts else ""
        return base_name(symbol.name), f"+{offset - symbol.start} {constant}"

    def follow(self, entry: Relocation, end: int) -> tuple[str, str]:
        relative = entry.kind in ("R_X86_64_PC32", "R_X86_64_PLT32")
        offset = entry.addend + (end - entry.offset if relative else 0)
        if entry.name in self.contents or entry.name in self.symbols:
            return self.locate(entry.name, offset)
        if self.strings and base_name(entry.name) == "_stext" and offset:
            return self.strings.at(offset), ""
        if label := self.labels.get(entry.name):
            return self.locate(label[0], label[1] + offset)
        symbol = self.named.get(entry.name)
        if symbol and 0 <= offset < symbol.size:
            return self.locate(symbol.section, symbol.start + offset)
        return base_name(entry.name), f"+{offset}"

    def add_part(self, symbol: Symbol, function: Function) -> None:
        first = self.positions[symbol.section, symbol.start]
        for instruction in self.instructions[symbol.section][first:]:
            if instruction.start >= symbol.start + symbol.size:
                break
            text = instruction.text
            targets = [self.follow(entry, instruction.end) for entry in instruction.relocations]
            if branch := BRANCH.match(text):
                text = branch[1]
                targets = targets or [self.locate(symbol.section, int(branch[2], 16))]
            elif not targets and (near := re.search(r"(-?0x[0-9a-f]+)\(%rip\)", text)):
                targets = [self.locate(symbol.section, instruction.end + int(near[1], 16))]
                text = text.replace(near[0], "(%rip)")
            function.text.append(" ".join([text, *(name + detail for name, detail in targets)]))
            function.uses.update(name for name, _ in targets)

    def functions(self) -> dict[str, Function]:
        result: dict[str, Function] = {}
        for name, symbol in sorted(self.named.items()):
            if symbol.is_function:
                whole = re.sub(r"\.cold(\.\d+)?$", "", name)
                self.add_part(symbol, result.setdefault(whole, Function(symbol.section)))
        return result

    def value_of(self, symbol: Symbol) -> Value:
        return Value(self.bytes_of(symbol).ljust(symbol.size, b"\0"),
                     {entry.offset - symbol.start: self.follow(entry, entry.offset)[0]
                      for entry in self.tables.get(symbol.section, [])
                      if 0 <= entry.offset - symbol.start < symbol.size})

    def variables(self) -> dict[str, list[Value]]:
        """Initial values of the variables that outlive init. Several may share a base name."""
        result: dict[str, list[Value]] = {}
        for name, symbol in self.named.items():
            if symbol.section.startswith((".data", ".rodata", ".bss")):
                result.setdefault(base_name(name), []).append(self.value_of(symbol))
        return result

    def keys(self) -> set[str]:
        """The static keys that its code tests."""
        return {self.follow(entry._replace(addend=entry.addend & ~3), entry.offset)[0]
                for entry in self.tables.get("__jump_table", []) if entry.offset % 16 == 8}
