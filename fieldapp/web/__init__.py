"""The pages and the HTTP API. Views parse, call one function and render."""

from fieldapp.web.app import create_app

__all__ = ["create_app"]
