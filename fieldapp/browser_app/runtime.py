"""The Flask app as the browser's worker calls it. It runs on Pyodide, one call at a time.

Calls and results are JSON. Bodies pass as files, so that a large one is never in Python's heap.
After each call, the worker writes the data folder's changes to the browser's storage.
"""

import functools
import gc
import hashlib
import importlib
import json
import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, redirect, request
from flask.sessions import SecureCookieSession, SessionInterface
from jinja2 import PackageLoader
from werkzeug.test import EnvironBuilder, run_wsgi_app

from fieldapp import areas
from fieldapp.browser_app.syncing import SteppedSync
from fieldapp.errors import StorageError
from fieldapp.plants.demo import add_plant
from fieldapp.plants.sites import list_sites
from fieldapp.store import Store, new_id, open_store
from fieldapp.store.single_file import SingleFile
from fieldapp.sync import link
from fieldapp.sync.views.masthead import NAV_COUNT_LIMIT
from fieldapp.walk.guide.practice import start_practice
from fieldapp.walk.guide.waiting_walks import walks_to_resume
from fieldapp.web.access import ROLES
from fieldapp.web.app import create_app

DATA = Path("/data")
SCRATCH = Path("/tmp")

_NOT_STORED = (
    "The browser's storage is full or failing, so this was not saved. "
    "Free some space on the tablet and try again."
)


def preload() -> Iterator[float]:
    """Import the app, yielding the share done. The worker then keeps a copy of the memory."""
    ours = {mark for mark, roles in ROLES.items() if "technician" in roles}
    every = (pages for routes in areas.parts("routes") for pages in routes.PAGES)
    names = [pages.module for pages in every if any(r.access in ours for r in pages.routes)]
    names += (f"fieldapp.{area}.{part}" for area in areas.AREAS for part in ("records", "findings"))
    for done, name in enumerate(names, 1):
        with suppress(ImportError):  # absent, or it needs numpy
            importlib.import_module(name)
        yield done / len(names)
    gc.collect()
    gc.freeze()  # or a full collection would now and then hold up a reading


class _OneSession(SessionInterface):
    """Browsers ignore a service worker's cookies, and there is only one user."""

    def __init__(self, secret: str) -> None:
        # From the secret key, so that an open page's token outlives a restart of the worker.
        token = hashlib.sha256(f"csrf {secret}".encode()).hexdigest()
        self.session = SecureCookieSession({"csrf_token": token})

    def open_session(self, *_: object) -> SecureCookieSession:
        return self.session

    def save_session(self, *_: object) -> None:
        pass


class Runtime:
    """`address` is the outer page's, such as https://example.com/app/."""

    def __init__(self, address: str) -> None:
        random.seed()  # every start from the kept memory would draw the same numbers
        self._address = address
        self._refusing = False  # these two are of the request under way
        self._endpoint: str | None = None
        self.save_now: Callable[[int, bool], None] | None = None  # the worker's, for a walk's entry
        self._sync = SteppedSync(DATA, address.removesuffix("/app/"), SCRATCH)
        self._apps = {"tablet": self._create("tablet", DATA)}
        self._apps["tablet"].extensions["auto_sync"] = self._sync
        self._apps["tablet"].extensions["single_file"] = self._file = SingleFile(DATA)
        self._apps["tablet"].extensions["writing_done"] = self._save_early

    def call(self, name: str, arguments: str) -> str:
        """When this returns, the database file alone holds all that was committed."""
        result = getattr(self, name)(*json.loads(arguments))
        self._file.complete()
        return json.dumps(result)

    def respond(
        self, method: str, url: str, headers: dict[str, str], refuse: bool = False
    ) -> dict[str, Any]:
        """With `refuse`, the answer says that nothing could be stored."""
        parts = urlsplit(url)
        name, _, path = parts.path.removeprefix(urlsplit(self._address).path).partition("/")
        if method == "POST" and path.startswith("sync/") and path != "sync/now":
            self._sync.interrupt()  # or these would wait for its end, and it for theirs
        with (SCRATCH / "request").open("rb") as body:
            environ = EnvironBuilder(
                f"/{path}",
                f"{self._address}{name}",
                parts.query,
                method,
                body,
                headers=headers.items(),
            ).get_environ()
            self._refusing, self._endpoint = refuse, None
            chunks, status, sent = run_wsgi_app(self._app(name), environ)
            with (SCRATCH / "response").open("wb") as target:
                target.writelines(chunks)
            getattr(chunks, "close", lambda: None)()
        if method == "GET":
            self._sync.in_a_walk = self._endpoint == "guide.show"
        return {
            "status": int(status[:3]),
            "headers": [pair for pair in sent.to_wsgi_list() if pair[0] != "Set-Cookie"],
            "endpoint": self._endpoint,
            "wants_sync": self._sync.busy,
        }

    def unsent(self) -> int:
        with self._file.store() as store:
            return link.status(store, NAV_COUNT_LIMIT).unsent

    def status(self) -> dict[str, Any]:
        with self._file.store() as store:
            status, tally = link.status(store, NAV_COUNT_LIMIT), self._sync.progress
            files_done = tally.files_received if tally else 0
            return {
                "name": status.link.name if status.link else None,
                "sites": [site.value.name for site in list_sites(store)],
                "syncing": self._sync.busy,
                "share_of_records": tally.share_pulled if tally else 0,
                "share_of_files": files_done / max(files_done + status.pending_files, 1),
                "pairing_error": self._sync.pairing_error,
                "sync_error": self._sync.error,
            }

    def open_walks(self) -> list[str]:
        """The state of each walk that this tablet has begun and not finished."""
        with self._file.store() as store:
            states = (item.walk.value.state for item in walks_to_resume(store))
            return [state for state in states if state != "finished"]

    def pair(self, code: str) -> None:
        self._sync.pair(code)

    def ask_for_sync(self) -> None:
        self._sync.ask()

    def sync_step(self, fetched: dict[str, Any] | None) -> dict[str, Any] | None:
        return self._sync.step(fetched)

    def start_practice(self) -> str:
        self._app("demo")
        with Store(DATA / "demo") as store:
            plant = start_practice(store, walk_id := new_id())
        urls = self._apps["demo"].url_map.bind("", "demo")
        return urls.build("guide.show", {"site_id": plant.id, "walk_id": walk_id})

    def let_go(self) -> None:
        """The last changes could not be stored. The worker is about to take them back."""
        self._sync.interrupt()
        self._sync.failed(_NOT_STORED)
        self._file.close()
        for app in self._apps.values():
            app.extensions["session"].pop("_flashes", None)  # they may say "Saved"

    def _save_early(self, green: bool) -> None:
        if save_now := self.save_now:
            self.save_now = None
            self._file.complete()
            save_now(self.unsent(), green)

    def _app(self, name: str) -> Flask:
        if name == "demo":
            with open_store(DATA / name, author="Demo") as store, store.transaction():
                if not list_sites(store):
                    add_plant(store)
            if name not in self._apps:
                self._apps[name] = self._create(name, DATA / name)
        return self._apps[name]

    def _create(self, name: str, folder: Path) -> Flask:
        app = create_app(folder, demo=name == "demo", browser=True)
        app.jinja_loader = PackageLoader("fieldapp")  # the templates are inside a zip file
        app.session_interface = sessions = _OneSession(app.config["SECRET_KEY"])
        app.extensions["session"] = sessions.session
        app.config["WTF_CSRF_SSL_STRICT"] = False  # a service worker is not given the Referer
        # The installed app serves the demo on a port of its own.
        to_demo = functools.partial(redirect, f"{self._address}demo/", 303)
        app.view_functions["home.demo"] = functools.wraps(app.view_functions["home.demo"])(to_demo)

        @app.before_request
        def note_or_refuse() -> None:
            self._endpoint = request.endpoint
            if self._refusing:
                raise StorageError(_NOT_STORED)

        return app
