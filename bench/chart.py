# SPDX-License-Identifier: GPL-2.0
"""Draw the benchmark's ratios as bars on a logarithmic scale, in SVG."""

from html import escape
from math import ceil, log10
from statistics import median

from rows import Result, number

WIDTH, TOP, STEP, BOTTOM = 880, 84, 22, 52
# The right edges of the three columns of text, and the ends of the scale.
TITLES, STOCK, OURS, LEFT, RIGHT = 215, 320, 415, 435, 825
INK, FAINT, GRID, MARKED, UNMARKED = "#1f2328", "#59636e", "#d8dee4", "#2f6fb3", "#d9822b"


def text(x: float, y: float, words: str, anchor: str = "start", colour: str = INK,
         size: int = 12) -> str:
    return (f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}" '
            f'font-size="{size}">{escape(words)}</text>')


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return (f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" '
            f'fill="{colour}"/>')


class Scale:
    """Maps a ratio to its horizontal position."""

    def __init__(self, ratios: list[float]) -> None:
        self.low = min(0, *map(log10, ratios))
        self.high = max(1, ceil(max(map(log10, ratios))))

    def x(self, ratio: float) -> float:
        return LEFT + (RIGHT - LEFT) * (log10(ratio) - self.low) / (self.high - self.low)


def bar(result: Result, ratio: float, scale: Scale, y: float) -> list[str]:
    row = result.row
    start, end = sorted((scale.x(1), scale.x(ratio)))
    return [
        text(TITLES, y + 4, row.title, "end"),
        text(STOCK, y + 4, f"{number(median(result.stock))} {row.unit}", "end", FAINT),
        text(OURS, y + 4, f"{number(median(result.ours))} {row.unit}", "end"),
        box(start, y - 7, max(end - start, 1), 14, UNMARKED if row.unmarked else MARKED),
        text(end + 6, y + 4, f"{number(ratio)}\N{MULTIPLICATION SIGN}"),
    ]


def legend(y: float) -> list[str]:
    second = LEFT + 210
    return [
        box(LEFT, y - 10, 12, 12, MARKED),
        text(LEFT + 17, y, "marked patch, from klpctl", colour=FAINT),
        box(second, y - 10, 12, 12, UNMARKED),
        text(second + 17, y, "unmarked, from plain Kbuild", colour=FAINT),
    ]


def draw(results: list[Result], subtitle: str) -> str | None:
    """Return the chart, or None if no row has samples from both kernels."""
    bars = [(result, result.ratio) for result in results if result.row.charted and result.ratio]
    if not bars:
        return None
    scale = Scale([ratio for _, ratio in bars])
    end = TOP + STEP * len(bars)
    title = "How many times less than the stock core"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{end + BOTTOM}" '
        f'viewBox="0 0 {WIDTH} {end + BOTTOM}" font-family="Helvetica, Arial, sans-serif">',
        f"<title>{title}</title>",
        box(0, 0, WIDTH, end + BOTTOM, "#ffffff"),
        text(16, 28, title, size=17),
        text(16, 47, subtitle, colour=FAINT),
        text(STOCK, TOP - 8, "stock", "end", FAINT),
        text(OURS, TOP - 8, "this core", "end"),
    ]
    for power in range(scale.high + 1):
        x = scale.x(10 ** power)
        parts += [box(x - 0.5, TOP - 2, 1, end - TOP + 4, GRID),
                  text(x, end + 17, f"{10 ** power:,}\N{MULTIPLICATION SIGN}", "middle", FAINT)]
    for index, (result, ratio) in enumerate(bars):
        parts += bar(result, ratio, scale, TOP + STEP * (index + 0.5))
    return "\n".join([*parts, *legend(end + 40), "</svg>\n"])
