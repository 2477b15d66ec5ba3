"""Who is signed in on the server."""

from flask import Flask, abort
from flask.typing import ResponseReturnValue

from fieldapp.web.context import Visitor


def init_app(app: Flask) -> None:
    """Called for both roles, before the access check is installed."""


def signed_in() -> Visitor | None:
    """The server's visitor, if there is one."""
    return None


def ask_to_sign_in() -> ResponseReturnValue:
    abort(401)
