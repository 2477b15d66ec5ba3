"""What a view works with: this request's store and visitor."""

from dataclasses import dataclass
from typing import Literal, cast

from flask import Flask, current_app, g

from fieldapp.store import Place, Store

Role = Literal["technician", "supervisor", "viewer"]


@dataclass(frozen=True)
class Visitor:
    name: str
    role: Role
    sites: frozenset[str] | None = None  # the only sites that a viewer may see; None for all


def init_app(app: Flask) -> None:
    @app.teardown_appcontext
    def close_store(_: BaseException | None) -> None:
        if "store" in g:
            g.pop("store").close()


def get_store() -> Store:
    """One connection per request. Its records are authored by the visitor."""
    if "store" not in g:
        kept = current_app.extensions.get("single_file")  # in the browser
        g.store = kept.store() if kept else Store(place_of(current_app))
    return cast(Store, g.store)


def writing_done(*, green: bool) -> None:
    """In the browser, the write to its storage then runs beside the rest of the request.

    With `green`, the walk's lamp lights at the end of that write, ahead of the answer.
    """
    if begin_saving := current_app.extensions.get("writing_done"):
        begin_saving(green)


def place_of(app: Flask) -> Place:
    """For work outside a request, which opens a store of its own."""
    return cast(Place, app.config["PLACE"])


def on_server() -> bool:
    return bool(current_app.config["SERVER"])
