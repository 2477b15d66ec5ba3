"""Every route declares who may use it. One that does not is closed to all."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

from flask import Flask, abort, current_app, g, request
from flask.typing import ResponseReturnValue

from fieldapp.errors import ForbiddenError
from fieldapp.web.context import Role, Visitor, get_store, on_server
from fieldapp.web.security import csrf

View = TypeVar("View", bound=Callable[..., Any])
Mark = Literal["public", "token", "reader", "editor", "technician", "supervisor"]

ROLES: dict[Mark, set[Role]] = {
    "reader": {"technician", "supervisor", "viewer"},
    "editor": {"technician", "supervisor"},
    "technician": {"technician"},
    "supervisor": {"supervisor"},
}


def _marker(mark: Mark) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        vars(view)["access"] = mark
        return view

    return decorate


public = _marker("public")  # needs no login
reader = _marker("reader")  # changes nothing
editor = _marker("editor")  # the tablet's user, or a supervisor
technician = _marker("technician")  # on a tablet only
supervisor = _marker("supervisor")  # on the server only


def token(view: View) -> View:
    """The view checks a bearer token itself. It uses no cookie, so it needs no CSRF token."""
    csrf.exempt(view)
    return _marker("token")(view)


def mark_of(app: Flask, endpoint: str) -> Mark | None:
    return "public" if endpoint == "static" else vars(app.view_functions[endpoint]).get("access")


def can(mark: Mark) -> bool:
    visitor: Visitor | None = g.get("visitor")
    return visitor is not None and visitor.role in ROLES[mark]


def init_app(app: Flask) -> None:
    app.before_request(_check)


def _check() -> ResponseReturnValue | None:
    from fieldapp.web import auth  # which marks its own routes with this module

    if request.endpoint == "static":
        return None
    mark = mark_of(current_app, request.endpoint) if request.endpoint else "public"
    if mark == "token":
        return None
    store = get_store()
    if on_server():
        g.visitor = auth.signed_in()
    else:
        g.visitor = Visitor(store.settings.get("technician", ""), "technician")
    if g.visitor:
        store.log.author = g.visitor.name
    if mark == "public":
        return None
    if g.visitor is None:
        return auth.ask_to_sign_in()
    if mark is None:
        abort(403)
    if not can(mark):
        raise ForbiddenError(_refusal(mark))
    return None


def _refusal(mark: Mark) -> str:
    if mark == "technician":
        return "This is done on a tablet, not on the server."
    if on_server():
        return "This needs a supervisor's account. Yours can only read."
    return "A supervisor does this, on the central server."
