"""Photos and original files, stored once under the SHA-256 of their content."""

import hashlib
import os
import re
from pathlib import Path

from fieldapp.errors import InputError, NotFoundError
from fieldapp.store.connection import storage_errors
from fieldapp.store.records import new_id

DIGEST = re.compile(r"[0-9a-f]{64}")


class Attachments:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def put(self, content: bytes, *, expected: str | None = None) -> str:
        """Store durably and return the digest. Call this before writing the record that names it."""
        digest = hashlib.sha256(content).hexdigest()
        if expected is not None and digest != expected:
            raise InputError(
                "The file was damaged on its way: its content does not match its hash."
            )
        if not self.has(digest):
            write_durably(self.path(digest), content)
        return digest

    def has(self, digest: str) -> bool:
        """False while a file that a synced record names has not arrived."""
        return self.path(digest).is_file()

    def read(self, digest: str) -> bytes:
        if not self.has(digest):
            raise NotFoundError("This file has not arrived yet. It comes with a later sync.")
        return self.path(digest).read_bytes()

    def path(self, digest: str) -> Path:
        if not DIGEST.fullmatch(digest):
            raise NotFoundError("There is no such file.")
        return self.folder / digest[:2] / digest


def write_durably(path: Path, content: bytes) -> None:
    """Afterwards the file is whole and on disk; a crash on the way leaves no half file."""
    partial = path.with_name(f".{new_id()}.partial")
    with storage_errors():
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
        if os.name == "posix":  # the new name must survive a power cut too
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
