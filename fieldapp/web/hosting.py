"""Serving the app with waitress."""

import errno
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import waitress
from flask import Flask

from fieldapp.errors import FieldappError
from fieldapp.store import Store


@dataclass(frozen=True)
class Listener:
    url: str
    run: Callable[[], None]  # until Ctrl+C


def listen(app: Flask, host: str, port: int, **waitress_options: Any) -> Listener:
    """Bind the port now, so that a browser can be pointed at it before `run` is called."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    options = {"threads": 6, "ident": "Fieldapp", **waitress_options}
    try:
        server: Any = waitress.create_server(app, host=host, port=port, **options)
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise
        raise FieldappError(
            f"Port {port} is in use. If Fieldapp is already running, open "
            f"http://127.0.0.1:{port}; otherwise choose another with --port."
        ) from error

    def run() -> None:
        for start in app.extensions["on_serve"]:
            start()
        # While one connection stays open, the others do not checkpoint the log at every close.
        with Store(app.config["DATA_FOLDER"]):
            server.run()

    return Listener(f"http://{host}:{getattr(server, 'effective_port', port)}", run)
