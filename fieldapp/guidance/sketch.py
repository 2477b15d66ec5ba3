"""The drawing of a step: the box, its cables, where each clamp goes and which one moves."""

from collections.abc import Mapping

from fieldapp.formats.drawing import (
    ACCENT,
    INK,
    MUTED,
    PAPER,
    RULE,
    VERDICT_COLOURS,
    Circle,
    Drawing,
    Line,
    Polygon,
    Polyline,
    Rect,
    Shape,
    Text,
)
from fieldapp.guidance.progress import Progress
from fieldapp.guidance.prompts import telling_parts

WIDTH, HEIGHT = 440, 176
MOST_CABLES = 11
SUN = "#ffc629"
_BOX_BOTTOM, _CABLE_END, _ARROW_Y = 26, 128, 44
_MARKS = {"ok": "✓", "retest": "?", "low": "▼", "dead": "✕", "reversed": "⇄"}


def sketch(progress: Progress, verdicts: Mapping[str, str], place: str, title: str) -> Drawing:
    step = progress.step
    cables = _cables(progress)
    if not cables:
        return Drawing(WIDTH, HEIGHT, title, _off_the_array(step.purpose != "zero"))
    pitch = min((WIDTH - 16) / len(cables), 90)
    x_of = {u: WIDTH / 2 + (i - (len(cables) - 1) / 2) * pitch for i, u in enumerate(cables)}
    left = x_of[cables[0]] - pitch / 2
    plant = progress.plant
    units = [plant.by_id.get(unit) for unit in cables]
    one_box = len({unit and unit.parent for unit in units}) == 1
    names = [progress.name(unit) if one_box else plant.path(unit) for unit in cables]
    (heading,) = telling_parts([place if one_box else ""], int(len(cables) * pitch / 11))
    shapes: list[Shape] = [
        Rect(left + 1, 1, len(cables) * pitch - 2, _BOX_BOTTOM, 6, fill=RULE, stroke=MUTED),
        Text(WIDTH / 2, 20, heading, 17, anchor="middle", bold=True),
    ]
    names = telling_parts(names, max(4, int(pitch / 10)))
    size = min(16, 1.35 * pitch / max(map(len, names)))
    for (unit, x), name in zip(x_of.items(), names, strict=True):
        shapes += _cable(x, name, size, verdicts.get(unit, ""), clamped=unit in step.units)
    for clamp, before, unit in zip("ab", progress.guide.trail.on, step.units, strict=True):
        if step.moves == (clamp,) and before != unit and {before, unit} <= x_of.keys():
            shapes += _arrow(x_of[before], x_of[unit])
    stacked = step.unit_a == step.unit_b
    for index, (clamp, unit) in enumerate(zip("ab", step.units, strict=True)):
        if unit in x_of:
            y = (64 + 41 * index) if stacked else 88
            shapes += _clamp(clamp, x_of[unit], y, clamp in step.moves)
    return Drawing(WIDTH, HEIGHT, title, shapes)


def _cables(progress: Progress) -> list[str]:
    """The step's units among their neighbours, or with only the nearest where they lie apart."""
    route = progress.route
    units = [
        unit for unit in progress.step.units if unit in route.chain_of and unit not in route.gone
    ]
    chains = sorted({route.chain_of[unit] for unit in units})
    row = [u for index in chains for u in route.chains[index] if u not in route.gone]
    places = [row.index(unit) for unit in units]

    def remoteness(place: int) -> tuple[bool, int]:
        return not min(places) <= place <= max(places), min(abs(place - at) for at in places)

    near = {at + offset for at in places for offset in range(-MOST_CABLES, MOST_CABLES)}
    nearest = sorted((place for place in sorted(near) if 0 <= place < len(row)), key=remoteness)
    return [row[place] for place in sorted(nearest[:MOST_CABLES])]


def _cable(x: float, name: str, size: float, verdict: str, *, clamped: bool) -> list[Shape]:
    colour = INK if clamped else MUTED
    shapes: list[Shape] = [
        Line(x, _BOX_BOTTOM + 1, x, _CABLE_END, stroke=colour, stroke_width=6 if clamped else 2),
        Text(x, _CABLE_END + 18, name, size, colour, "middle", bold=clamped),
    ]
    if verdict in _MARKS:
        shapes += [
            Circle(x, HEIGHT - 13, 12, fill=VERDICT_COLOURS[verdict], tooltip=verdict),
            Text(x, HEIGHT - 7.5, _MARKS[verdict], 15, PAPER, "middle", bold=True),
        ]
    return shapes


def _clamp(clamp: str, x: float, y: float, moves: bool) -> list[Shape]:
    """A is a dark disc and B a yellow square, here and beside their fields."""
    halo = (
        [Circle(x, y, 25, fill=PAPER, stroke=ACCENT, stroke_width=3, dash=(6, 4))] if moves else []
    )
    if clamp == "a":
        return [*halo, Circle(x, y, 19, fill=INK), Text(x, y + 9, "A", 25, PAPER, "middle", True)]
    body = Rect(x - 17, y - 17, 34, 34, 6, fill=SUN, stroke=INK, stroke_width=2)
    return [*halo, body, Text(x, y + 9, "B", 25, INK, "middle", True)]


def _arrow(start: float, end: float) -> list[Shape]:
    path = [(start, 88), (start, _ARROW_Y - 6), (end, _ARROW_Y - 6), (end, _ARROW_Y + 6)]
    head = [(end - 11, _ARROW_Y + 2), (end + 11, _ARROW_Y + 2), (end, _ARROW_Y + 18)]
    return [
        Polyline(path, stroke=ACCENT, stroke_width=5),
        Circle(start, 88, 7, fill=PAPER, stroke=ACCENT, stroke_width=3),
        Polygon(head, fill=ACCENT),
    ]


def _off_the_array(on_a_wire: bool) -> list[Shape]:
    a, b, y = WIDTH / 2 - 70, WIDTH / 2 + 70, 62
    shapes: list[Shape] = []
    for x in (a, b):
        shapes += [
            Circle(x, y, 34, stroke=MUTED, stroke_width=12),
            Rect(x - 30, y + 26, 60, 80, 10, fill=RULE, stroke=MUTED, stroke_width=2),
        ]
    if on_a_wire:
        shapes.append(Line(20, y, WIDTH - 20, y, stroke_width=6))
    return [*shapes, *_clamp("a", a, y + 66, False), *_clamp("b", b, y + 66, False)]
