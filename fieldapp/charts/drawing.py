"""A picture as plain shapes, so that one chart serves both the page (SVG) and the report (PDF).

The origin is the top left corner and y points down. Colours are "#rrggbb"; None paints nothing.
"""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from typing import Literal

from fieldapp.text import printable

INK = "#101820"
MUTED = "#44505c"
RULE = "#c9d1d9"
PAPER = "#ffffff"
ACCENT = "#0b4a9e"
OK = "#0a6329"
RETEST = "#b97800"
LOW = "#c2410c"
DEAD = "#a4101c"
REVERSED = "#6a1b9a"
UNMEASURED = "#9aa5b1"

VERDICT_COLOURS = {
    "ok": OK,
    "retest": RETEST,
    "low": LOW,
    "dead": DEAD,
    "reversed": REVERSED,
    "unmeasured": UNMEASURED,
}

# At this width and font size, lettering is 11 px on a phone and at most 19 px on a desk.
WIDTH = 480
FONT_SIZE = 15
_LARGEST_ZOOM = 1.25

Anchor = Literal["start", "middle", "end"]


@dataclass(frozen=True, slots=True, kw_only=True)
class _Target:
    """On a page, any shape can lead somewhere and explain itself. Paper ignores both."""

    link: str | None = None
    tooltip: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Painted(_Target):
    fill: str | None = None
    stroke: str | None = None
    stroke_width: float = 1
    dash: tuple[float, ...] = ()
    opacity: float = 1


@dataclass(frozen=True, slots=True)
class Rect(Painted):
    x: float
    y: float
    width: float
    height: float
    radius: float = 0


@dataclass(frozen=True, slots=True)
class Line(Painted):
    x1: float
    y1: float
    x2: float
    y2: float


@dataclass(frozen=True, slots=True)
class Polyline(Painted):
    points: Sequence[tuple[float, float]]


@dataclass(frozen=True, slots=True)
class Polygon(Painted):
    points: Sequence[tuple[float, float]]


@dataclass(frozen=True, slots=True)
class Circle(Painted):
    x: float
    y: float
    radius: float


@dataclass(frozen=True, slots=True)
class Text(_Target):
    """One line whose baseline passes through (x, y), turned clockwise by `angle` degrees."""

    x: float
    y: float
    text: str
    size: float = FONT_SIZE
    fill: str = INK
    anchor: Anchor = "start"
    bold: bool = False
    angle: float = 0


@dataclass(frozen=True, slots=True)
class Image(_Target):
    """A PNG stretched over the rectangle."""

    x: float
    y: float
    width: float
    height: float
    png: bytes


Shape = Rect | Line | Polyline | Polygon | Circle | Text | Image


@dataclass(frozen=True, slots=True)
class Drawing:
    """Later shapes cover earlier ones. `title` is what a screen reader says."""

    width: float
    height: float
    title: str
    shapes: Sequence[Shape]


def outline(shape: Painted) -> str | None:
    """The colour of a shape's stroke: a line that names none is drawn in ink."""
    return shape.stroke or (INK if isinstance(shape, Line | Polyline) else None)


def text_width(text: str, size: float = FONT_SIZE) -> float:
    """Room to leave for a line of text. An estimate, since the browser picks the font."""
    return size * sum(
        0.34 if c in " .,:;'|/()!fijlrtI-" else 0.95 if c in "MWmw%@…" or c > "\u2e80" else 0.64
        for c in text
    )


def shorten(text: str, width: float, size: float = FONT_SIZE) -> str:
    """The text, or its end if it is too wide: the end of a unit's path tells it from the rest."""
    if text_width(text, size) <= width:
        return text
    text = text[-int(width / size * 3) - 1 :]
    while len(text) > 1 and text_width("…" + text, size) > width:
        text = text[1:]
    return "…" + text


def to_svg(drawing: Drawing) -> str:
    """Markup that is safe to put in a page. The stylesheet shrinks `svg.drawing` to fit."""
    # Links inside role="img" would be hidden from screen readers.
    role = "group" if any(shape.link for shape in drawing.shapes) else "img"
    root = _attributes(
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {_number(drawing.width)} {_number(drawing.height)}",
        width=drawing.width * _LARGEST_ZOOM,
        height=drawing.height * _LARGEST_ZOOM,
        role=role,
        aria_label=drawing.title,
        font_family="system-ui, sans-serif",
        stroke_linejoin="round",
    )
    return f'<svg class="drawing"{root}>{"".join(map(_element, drawing.shapes))}</svg>'


def _element(shape: Shape) -> str:
    tag, attributes = _geometry(shape)
    if isinstance(shape, Painted):
        attributes += _paint(shape)
    inside = f"<title>{_escape(shape.tooltip)}</title>" if shape.tooltip else ""
    if isinstance(shape, Text):
        inside += _escape(shape.text)
        if not (shape.link or shape.tooltip):
            attributes += ' pointer-events="none"'  # a tap on a label reaches the shape under it
    element = f"<{tag}{attributes}>{inside}</{tag}>" if inside else f"<{tag}{attributes}/>"
    if shape.link:
        return f"<a{_attributes(href=shape.link, aria_label=shape.tooltip)}>{element}</a>"
    return element


def _geometry(shape: Shape) -> tuple[str, str]:
    match shape:
        case Rect(x, y, width, height, radius):
            return "rect", _attributes(x=x, y=y, width=width, height=height, rx=radius or None)
        case Line(x1, y1, x2, y2):
            return "line", _attributes(x1=x1, y1=y1, x2=x2, y2=y2)
        case Polyline(points) | Polygon(points):
            listed = " ".join(f"{_number(x)},{_number(y)}" for x, y in points)
            return type(shape).__name__.lower(), f' points="{listed}"'
        case Circle(x, y, radius):
            return "circle", _attributes(cx=x, cy=y, r=radius)
        case Image(x, y, width, height, png):
            place = _attributes(x=x, y=y, width=width, height=height, preserveAspectRatio="none")
            return "image", f'{place} href="data:image/png;base64,{base64.b64encode(png).decode()}"'
        case Text(x, y):
            turn = f"rotate({shape.angle:g} {_number(x)} {_number(y)})" if shape.angle else None
            return "text", _attributes(
                x=x,
                y=y,
                font_size=shape.size,
                fill=shape.fill,
                text_anchor=None if shape.anchor == "start" else shape.anchor,
                font_weight="bold" if shape.bold else None,
                transform=turn,
            )


def _paint(shape: Painted) -> str:
    stroke = outline(shape)
    return _attributes(
        fill=shape.fill or "none",
        stroke=stroke,
        stroke_width=shape.stroke_width if stroke else None,
        stroke_dasharray=" ".join(map(_number, shape.dash)) or None,
        opacity=None if shape.opacity == 1 else shape.opacity,
    )


@lru_cache(maxsize=512)  # most shapes are painted alike, and a step is drawn much like the last
def _attributes(**values: str | float | None) -> str:
    return "".join(
        f' {name.replace("_", "-")}="{_escape(v) if isinstance(v, str) else _number(v)}"'
        for name, v in values.items()
        if v is not None
    )


@lru_cache(maxsize=2048)  # a chart repeats its few sizes and rows
def _number(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


@lru_cache(maxsize=512)  # most are the same few colours and words
def _escape(text: str) -> str:
    return escape(printable(text))
