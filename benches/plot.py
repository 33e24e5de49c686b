"""Draws the first table of docs/performance.md as docs/pictures/zoo.svg.

python3 benches/plot.py [--check]
"""

import math
import re
import sys

from timing import ROOT

WIDTH, LEFT, TOP, ROW = 720, 190, 46, 15
TICKS = [0.25, 0.5, 1, 2, 4]


def place(ratio: float) -> float:
    """On a logarithmic scale, so that twice as fast is as far from C as twice as slow."""
    return LEFT + (WIDTH - LEFT - 30) * math.log(ratio / TICKS[0], TICKS[-1] / TICKS[0])


def picture(cases: list[tuple[str, float]]) -> str:
    bottom, middle = TOP + ROW * len(cases), place(1)
    title = "CPU time of the rule file, as a multiple of that of plain C"
    shapes = [
        f'<text x="{middle:.1f}" y="16" text-anchor="middle" font-weight="bold">{title}</text>'
    ]
    for tick in TICKS:
        x, colour = place(tick), "#1c2330" if tick == 1 else "#d9dfe8"
        shapes.append(f'<text x="{x:.1f}" y="{TOP - 9}" text-anchor="middle">{tick}</text>')
        shapes.append(f'<path d="M{x:.1f} {TOP - 4}V{bottom}" stroke="{colour}"/>')
    for row, (name, ratio) in enumerate(cases):
        y, colour = TOP + ROW * row, "#1d4ed8" if ratio < 1 else "#f59e0b"
        shapes.append(f'<text x="{LEFT - 14}" y="{y + 10}" text-anchor="end">{name}</text>')
        shapes.append(
            f'<path d="M{middle:.1f} {y}H{place(ratio):.1f}v11H{middle:.1f}z" fill="{colour}"/>'
        )
    size = f'width="{WIDTH}" height="{bottom + 8}" viewBox="0 0 {WIDTH} {bottom + 8}"'
    style = "font: 12px sans-serif; background: #fff"
    head = f'<svg xmlns="http://www.w3.org/2000/svg" role="img" {size} style="{style}">'
    return "\n".join([head, *shapes, "</svg>\n"])


if __name__ == "__main__":
    section = (ROOT / "docs/performance.md").read_text().split("\n## Rule files against plain C")[1]
    rows = re.findall(r"^\| `(\w+)` .* ([\d.]+) \|$", section.split("\n## ")[0], re.MULTILINE)
    path, text = ROOT / "docs/pictures/zoo.svg", picture([(it, float(ratio)) for it, ratio in rows])
    if "--check" not in sys.argv:
        path.write_text(text)
    elif path.read_text() != text:
        sys.exit(f"{path} is out of date; run benches/plot.py")
