"""Who changed who may get in. These events stay on the server; they are not records."""

from dataclasses import dataclass

from fieldapp.store import Store, utc_now


@dataclass(frozen=True)
class Event:
    at: str
    actor: str
    text: str


def note(store: Store, text: str, actor: str | None = None) -> None:
    """Call inside the transaction that makes the change."""
    actor = actor or store.log.author or "command line"
    store.connection.execute("INSERT INTO access_events VALUES (?, ?, ?)", (utc_now(), actor, text))


def latest(store: Store, limit: int = 50) -> list[Event]:
    sql = "SELECT at, actor, text FROM access_events ORDER BY rowid DESC LIMIT ?"
    return [Event(*row) for row in store.connection.execute(sql, [limit])]
