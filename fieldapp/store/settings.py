"""This installation's own settings. They are not records, and never sync."""

import json
import sqlite3
from collections.abc import Callable
from typing import Any

from fieldapp.store.connection import transaction


class Settings:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def get(self, key: str, default: Any = None) -> Any:
        row = self._connection.execute("SELECT value FROM settings WHERE key = ?", [key]).fetchone()
        return json.loads(row[0]) if row else default

    def set(self, key: str, value: object) -> None:
        with transaction(self._connection):
            self._connection.execute(
                "INSERT INTO settings VALUES (?, ?) "
                "ON CONFLICT (key) DO UPDATE SET value = excluded.value",
                (key, json.dumps(value)),
            )

    def ensure(self, key: str, make: Callable[[], str]) -> str:
        """The stored text, made on first use. Two processes that start together get the same."""
        if self.get(key) is None:
            with transaction(self._connection):
                if self.get(key) is None:
                    self.set(key, make())
        return str(self.get(key))
