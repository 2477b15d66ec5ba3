"""A walk's pictures: the plant map, bars with whiskers, and one unit's trend."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import ceil

from fieldapp.formats import drawing as d
from fieldapp.formats.phrases import counted
from fieldapp.formats.plot import Axis, Bars, Key, Level, Lines, Points, Series, Whiskers, plot
from fieldapp.methods.walk.verdicts import VERDICTS, UnitResult, Verdict
from fieldapp.plants.model import Plant
from fieldapp.store import Fact
from fieldapp.walks import wording
from fieldapp.walks.history import walk_order
from fieldapp.walks.records import Walk

UnitLink = Callable[[str], str]
RangeLink = Callable[[int, int], str]

MOST_TILES = 200
MOST_BARS = 100
LOWEST_BARS = 20  # shown where there are more units than bars
BAR_RANGE_PCT = 40  # a dead unit's bar would flatten all the others

_SIGNS: dict[Verdict, str] = {
    "ok": "✓",
    "retest": "?",
    "low": "▼",
    "dead": "✕",
    "reversed": "⇄",
    "unmeasured": "–",
}
# Sound units are pale, so that faults stand out. Fill, then lettering.
_PAINT: dict[Verdict, tuple[str, str]] = {
    "ok": ("#dff3e5", "#08521f"),
    "retest": ("#ffd966", d.INK),
    "low": ("#9c3108", d.PAPER),
    "dead": ("#7a0b14", d.PAPER),
    "reversed": (d.REVERSED, d.PAPER),
    "unmeasured": ("#eef1f4", d.MUTED),
}
_TILE, _GAP, _LINE = 46, 2, 24


@dataclass(frozen=True)
class _Tile:
    heading: str
    label: str
    verdict: Verdict
    tooltip: str
    link: str | None
    count: str = ""  # of the units with that verdict, where the tile stands for many


def plant_map(
    plant: Plant,
    verdicts: Mapping[str, Verdict],
    unit_link: UnitLink | None = None,
    range_link: RangeLink | None = None,
) -> d.Drawing:
    """A tile per unit, in the order given and under its box's name.

    With too many units for that, a tile shows the worst verdict of a box, an inverter or a run of
    units, and leads to `range_link(start, stop)`, their positions in `verdicts`.
    """
    if len(verdicts) <= MOST_TILES:
        tiles = [
            _Tile(
                *_names(plant, unit),
                verdict,
                f"{plant.path(unit)}: {verdict}",
                unit_link(unit) if unit_link and unit in plant.by_id else None,
            )
            for unit, verdict in verdicts.items()
        ]
    else:
        tiles = list(_gathered(plant, verdicts, range_link))
    widest = max((d.text_width(tile.label, 13) for tile in tiles), default=0)
    columns = min(10, max(4, int(d.WIDTH / (widest + 8))))
    pitch = d.WIDTH / columns
    counts = Counter(verdicts.values())
    shapes, top = _legend(counts)
    for heading, row in groupby(tiles, key=lambda tile: tile.heading):
        if heading:
            shapes.append(d.Text(1, top + 18, d.shorten(heading, d.WIDTH - 40), bold=True))
        top += _LINE if heading else 6
        members = list(row)
        for at, tile in enumerate(members):
            line, column = divmod(at, columns)
            shapes += _tile(tile, column * pitch + 1, top + line * (_TILE + _GAP), pitch - _GAP)
        top += ceil(len(members) / columns) * (_TILE + _GAP)
    return d.Drawing(d.WIDTH, top + 2, f"Plant map: {_tally(counts)}", shapes)


def _names(plant: Plant, unit_id: str) -> tuple[str, str]:
    unit = plant.by_id.get(unit_id)
    return (plant.path(unit.parent), unit.name) if unit else ("", unit_id)


def _tally(counts: Mapping[Verdict, int]) -> str:
    return ", ".join(
        f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts.get(verdict)
    )


def _gathered(
    plant: Plant, verdicts: Mapping[str, Verdict], link: RangeLink | None
) -> Iterator[_Tile]:
    units, found = list(verdicts), list(verdicts.values())
    start = 0
    for heading, label, size in _blocks(plant, units):
        counts = Counter(found[start : start + size])
        # A block is unmeasured only if all of it is.
        worst: Verdict = next(
            (v for v in VERDICTS if counts[v] and v != "unmeasured"), "unmeasured"
        )
        tooltip = f"{'/'.join(filter(None, (heading, label)))}: {_tally(counts)}"
        count = "" if worst in ("ok", "unmeasured") else str(counts[worst])
        yield _Tile(
            heading, label, worst, tooltip, link(start, start + size) if link else None, count
        )
        start += size


def _blocks(plant: Plant, units: list[str]) -> list[tuple[str, str, int]]:
    """`(heading, label, size)` of runs of units: by box, by inverter, or else by position."""
    owners = units
    for _ in range(2):
        owners = [plant.by_id[unit].parent if unit in plant.by_id else "" for unit in owners]
        runs = [(owner, len(list(run))) for owner, run in groupby(owners)]
        if all(owners) and 1 < len(runs) <= MOST_TILES:
            return [(*_names(plant, owner), size) for owner, size in runs]
    size = max(50, ceil(len(units) / 100))
    return [
        ("", f"{_names(plant, units[at])[1]}…", len(units[at : at + size]))
        for at in range(0, len(units), size)
    ]


def _tile(tile: _Tile, x: float, y: float, width: float) -> list[d.Shape]:
    fill, ink = _PAINT[tile.verdict]
    middle, edge = x + width / 2, d.VERDICT_COLOURS[tile.verdict]
    return [
        d.Rect(x, y, width, _TILE, 5, fill=fill, stroke=edge, link=tile.link, tooltip=tile.tooltip),
        d.Text(middle, y + 20, tile.count + _SIGNS[tile.verdict], 16, ink, "middle", bold=True),
        d.Text(middle, y + 39, d.shorten(tile.label, width - 2, 13), 13, ink, "middle"),
    ]


def _legend(counts: Mapping[Verdict, int]) -> tuple[list[d.Shape], float]:
    shapes: list[d.Shape] = []
    x, y = 1.0, 2.0
    for verdict in (verdict for verdict in VERDICTS if counts.get(verdict)):
        label = f"{counts[verdict]:,} {verdict}"
        if x + 28 + d.text_width(label) > d.WIDTH:
            x, y = 1, y + _LINE + 2
        fill, ink = _PAINT[verdict]
        shapes += [
            d.Rect(x, y, 22, 22, 4, fill=fill, stroke=d.VERDICT_COLOURS[verdict]),
            d.Text(x + 11, y + 16, _SIGNS[verdict], 14, ink, "middle", bold=True),
            d.Text(x + 28, y + 17, label),
        ]
        x += 42 + d.text_width(label)
    return shapes, y + _LINE + 2


def unit_bars(
    plant: Plant, results: Sequence[UnitResult], unit_link: UnitLink | None = None
) -> d.Drawing | None:
    """Each unit against its peers, or its change where most have a baseline; None if none has
    a figure. Of too many units, only the lowest are drawn, and the title says so."""
    shown = [result for result in results if result.relative is not None]
    by_change = 2 * sum(result.change is not None for result in shown) > len(shown)

    def figures(result: UnitResult) -> tuple[float, float]:
        if by_change and result.change is not None and result.reason != "still_low":
            return 100 * result.change, 100 * (result.change_uncertainty or 0)
        return 100 * ((result.relative or 0) - 1), 100 * (result.uncertainty or 0)

    if not shown:
        return None
    title = "Change since the baseline" if by_change else "Output against peers"
    label = f"{title} (%)"
    if len(shown) > MOST_BARS:
        shown = [result for result in shown if result.relative] or shown
        title += f": the lowest of {counted(len(shown), 'live unit')}"
        shown = sorted(shown, key=figures)[:LOWEST_BARS]
    values, errors = zip(*map(figures, shown), strict=True)
    lows = [value - error for value, error in zip(values, errors, strict=True)]
    highs = [value + error for value, error in zip(values, errors, strict=True)]
    at, limit = range(len(shown)), plant.site.tolerance_pct
    present = {result.verdict for result in shown}
    series: list[Series] = [
        Bars(
            at,
            values,
            colours=[d.VERDICT_COLOURS[result.verdict] for result in shown],
            links=[unit_link(result.id) if unit_link else None for result in shown],
            tooltips=[f"{plant.path(r.id)}: {r.verdict}. {wording.details(r)}" for r in shown],
        ),
        Whiskers(at, lows, highs),
        Level(-limit, label=f"{limit:g} % tolerance"),
        *(Key(label=v, colour=d.VERDICT_COLOURS[v]) for v in VERDICTS if v in present),
    ]
    floor = max(BAR_RANGE_PCT, 2 * limit)
    y = Axis(
        label,
        low=-floor if min(lows) < -floor else None,
        high=BAR_RANGE_PCT if max(highs) > BAR_RANGE_PCT else None,
    )
    paths = [plant.path(result.id).split("/") for result in shown]
    while all(len(path) > 1 and path[0] == paths[0][0] for path in paths):
        paths = [path[1:] for path in paths]  # what all share need not be said
    # Of many bars only some are named, and then the box says more than one of its strings.
    names = [
        "/".join(path[:-1] if len(shown) > LOWEST_BARS and path[1:] else path) for path in paths
    ]
    return plot(title, series, x=Axis(names=names), y=y)


def unit_trend(plant: Plant, measured: Sequence[tuple[Fact[Walk], UnitResult]]) -> d.Drawing | None:
    """A unit against its peers from walk to walk, or None with fewer than two figures."""
    shown = [(walk, result) for walk, result in measured if result.relative is not None]
    if len(shown) < 2:
        return None
    days = [walk_order(walk)[0].replace(tzinfo=None) for walk, _ in shown]
    values = [100 * (result.relative or 0) for _, result in shown]
    errors = [100 * (result.uncertainty or 0) for _, result in shown]
    limit = plant.site.tolerance_pct
    series = [
        Level(100 - limit, label=f"{limit:g} % tolerance"),
        Lines(days, values, colour=d.RULE),
        Whiskers(
            days,
            [max(value - error, 0) for value, error in zip(values, errors, strict=True)],
            [value + error for value, error in zip(values, errors, strict=True)],
        ),
        Points(
            days,
            values,
            radius=6,
            colours=[d.VERDICT_COLOURS[result.verdict] for _, result in shown],
            tooltips=[f"{result.verdict}: {wording.share(result)}" for _, result in shown],
        ),
    ]
    return plot("Output from walk to walk", series, y=Axis("Share of its peers (%)"), height=240)
