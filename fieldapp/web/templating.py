"""Filters and functions that every template can use."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Flask, url_for
from jinja2.bccache import Bucket, FileSystemBytecodeCache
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


class _CompiledTemplates(FileSystemBytecodeCache):
    """Saves compiling them at every start. Its failures must not keep a page from showing."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):  # a power cut can leave any bytes
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            Path(self.directory).mkdir(exist_ok=True)
            super().dump_bytecode(bucket)


def init_app(app: Flask) -> None:
    environment = app.jinja_env
    environment.bytecode_cache = _CompiledTemplates(str(app.config["DATA_FOLDER"] / "compiled"))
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
