"""Draws saved results as an SVG chart: how many times faster than the reference each command is, on a log scale."""
import json
import math
import shlex
from dataclasses import dataclass
from html import escape
from pathlib import Path

WIDTH, LEFT, RIGHT, TOP, ROW_HEIGHT = 760, 150, 60, 92, 16
COLORS = ["#0b62c4", "#d9730d", "#2b8a57", "#8b4fc2"]
TICKS = [0.01, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10000]


@dataclass
class Axis:
    ticks: list[float]

    @classmethod
    def covering(cls, values: list[float]) -> "Axis":
        low = max((tick for tick in TICKS if tick <= min(*values, 1)), default=TICKS[0])
        high = min((tick for tick in TICKS if tick >= max(*values, 2)), default=TICKS[-1])
        return cls([tick for tick in TICKS if low <= tick <= high])

    def position(self, value: float) -> float:
        low, high = self.ticks[0], self.ticks[-1]
        return LEFT + (WIDTH - LEFT - RIGHT) * math.log(value / low) / math.log(high / low)


def text(x: float, y: float, content: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y + 4:.0f}" {attributes}>{escape(content)}</text>'


def dot(x: float, y: float, column: int) -> str:
    return f'<circle cx="{x:.1f}" cy="{y}" r="4" fill="{COLORS[column % len(COLORS)]}"/>'


def line(x1: float, y1: float, x2: float, y2: float, color: str) -> str:
    return f'<path d="M{x1:.1f} {y1}L{x2:.1f} {y2}" stroke="{color}"/>'


def short_name(command: str) -> str:
    program, *arguments = shlex.split(command)
    return shlex.join([Path(program).name, *arguments])


def draw_frame(axis: Axis, commands: list[str], machine: str, bottom: int) -> list[str]:
    *names, reference = map(short_name, commands)
    shapes = [text(12, 20, f"Times faster than {reference}", 'font-size="16" font-weight="bold"'),
              text(12, 40, f"Whole processes on {machine}. No dot: it failed, or its output differs.", 'fill="#666"')]
    x = 18
    for column, name in enumerate(names):
        shapes += [dot(x, 60, column), text(x + 10, 60, name)]
        x += 40 + 7 * len(name)
    for tick in axis.ticks:
        at = axis.position(tick)
        shapes += [line(at, TOP - 4, at, bottom, "#888" if tick == 1 else "#e2e2e2"),
                   text(at, TOP - 14, f"{tick:g}×", 'text-anchor="middle" fill="#666"')]
    return shapes


def draw_row(axis: Axis, y: int, name: str, speedups: dict[int, float]) -> list[str]:
    shapes = [text(LEFT - 12, y, name, 'text-anchor="end"'), line(LEFT, y, WIDTH - RIGHT, y, "#f1f1f1")]
    shapes += [dot(axis.position(value), y, column) for column, value in reversed(speedups.items())]
    if 0 in speedups:
        shapes.append(text(WIDTH - 12, y, f"{speedups[0]:.1f}×", f'text-anchor="end" fill="{COLORS[0]}"'))
    return shapes


def draw(results_path: Path) -> str:
    saved = json.loads(results_path.read_text())
    groups: dict[str, dict[str, dict[int, float]]] = {}
    for row in saved["rows"]:
        *results, reference = row["results"]
        groups.setdefault(row["group"], {})[row["name"]] = {
            column: reference["seconds"] / result["seconds"] for column, result in enumerate(results)
            if result and reference}
    values = [value for rows in groups.values() for speedups in rows.values() for value in speedups.values()]
    if not values:
        raise ValueError(f"{results_path} holds no result to set against the reference's")
    axis = Axis.covering(values)

    shapes, y = [], TOP
    for group, rows in groups.items():
        shapes.append(text(12, y + 4, group, 'font-weight="bold"'))
        for name, speedups in rows.items():
            y += ROW_HEIGHT
            shapes += draw_row(axis, y + 4, name, speedups)
        y += ROW_HEIGHT + 4
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y + 8}" viewBox="0 0 {WIDTH} {y + 8}" '
        'font-family="sans-serif" font-size="12" fill="#222">', '<rect width="100%" height="100%" fill="#fff"/>',
        *draw_frame(axis, saved["commands"], saved["machine"], y), *shapes, "</svg>\n"])
