"""Filters and functions that every template can use."""

from typing import Any

from flask import Flask, url_for
from markupsafe import Markup

from fieldapp import __version__
from fieldapp.findings.model import METHOD_NAMES, Entry, Finding, Method
from fieldapp.formats import phrases
from fieldapp.formats.drawing import Drawing, to_svg
from fieldapp.plants.codes import readable
from fieldapp.web import access
from fieldapp.web.context import on_server

# Each method's page for one measurement, and that page's name for its id.
_SOURCE_PAGES: dict[Method, tuple[str, str | None]] = {
    "walk": ("results.walk", "walk_id"),
    "search": ("search.show", "search_id"),
    "thermal": ("thermal.show", "inspection_id"),
    "iv": ("iv.show", "rating_id"),
    "trend": ("trend.index", None),
}


def init_app(app: Flask) -> None:
    environment = app.jinja_env
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.filters.update(
        watts=phrases.watts,
        percent=phrases.percent,
        counted=phrases.counted,
        plural=phrases.plural,
        day=phrases.day,
        when=phrases.when,
        code=readable,
        svg=_svg,
    )
    environment.globals.update(
        can=access.can,
        on_server=on_server,
        source_url=source_url,
        method_names=METHOD_NAMES,
        version=__version__,
    )


def _svg(drawing: Drawing) -> Markup:
    return Markup(to_svg(drawing))  # to_svg escapes all text


def source_url(site_id: str, item: Finding | Entry) -> str:
    endpoint, argument = _SOURCE_PAGES[item.method]
    values: dict[str, Any] = {argument: item.source_id} if argument else {}
    return url_for(endpoint, site_id=site_id, **values)
