"""Slow down the guessing of passwords and codes. The count survives a restart."""

import math
import time
from collections.abc import Mapping

from fieldapp.accounts.text import digest_of
from fieldapp.errors import ForbiddenError
from fieldapp.store import Store

WINDOW_S = 15 * 60


class TooManyAttemptsError(ForbiddenError):
    status = 429


def begin(store: Store, limits: Mapping[str, int]) -> list[int]:
    """Count an attempt against each key, or refuse if one is at its limit.

    It is counted before it is checked, so that guesses sent at once cannot outrun the limit.
    """
    now = time.time()
    run = store.connection.execute
    with store.transaction():
        run("DELETE FROM attempts WHERE at_s NOT BETWEEN ? AND ?", (now - WINDOW_S, now + WINDOW_S))
        for key, limit in limits.items():
            sql = "SELECT count(*), min(at_s) FROM attempts WHERE key = ?"
            count, oldest = run(sql, [digest_of(key)]).fetchone()
            if count >= limit:
                minutes = max(1, math.ceil((oldest + WINDOW_S - now) / 60))
                raise TooManyAttemptsError(f"Too many failed attempts. Try again in {minutes} min.")
        sql = "INSERT INTO attempts VALUES (?, ?)"
        return [run(sql, (digest_of(key), now)).lastrowid or 0 for key in limits]


def forgive(store: Store, attempt: list[int]) -> None:
    """An attempt that succeeded does not count."""
    with store.transaction():
        store.connection.executemany(
            "DELETE FROM attempts WHERE rowid = ?", [(row,) for row in attempt]
        )
