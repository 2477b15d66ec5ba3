"""Random names for the server's log as it stood at some moment.

A seq alone would not do: a restored server hands out the same numbers for other records. It
cannot know a mark made after its backup, and so a tablet finds out.
"""

from fieldapp.store import Store, new_id


def current(store: Store) -> str:
    if mark := _mark_at(store, store.records.last_seq()):
        return mark
    with store.transaction():
        seq = store.records.last_seq()
        sql = "INSERT INTO marks VALUES (?, ?) ON CONFLICT DO NOTHING"
        store.connection.execute(sql, (seq, new_id()))
        return _mark_at(store, seq)


def seq_of(store: Store, mark: str) -> int | None:
    if not mark.isascii():
        return None
    row = store.connection.execute("SELECT seq FROM marks WHERE mark = ?", [mark]).fetchone()
    return int(row[0]) if row else None


def _mark_at(store: Store, seq: int) -> str:
    row = store.connection.execute("SELECT mark FROM marks WHERE seq = ?", [seq]).fetchone()
    return str(row[0]) if row else ""
