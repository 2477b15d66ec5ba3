"""Photos and original files, stored once under the SHA-256 of their content."""

import hashlib
import re
from pathlib import Path

from fieldapp.errors import InputError, NotFoundError
from fieldapp.store.durable import durable_file

DIGEST = re.compile(r"[0-9a-f]{64}")


class Attachments:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def put(self, content: bytes, *, expected: str | None = None) -> str:
        """Store durably and return the digest, for a record to name afterwards."""
        digest = hashlib.sha256(content).hexdigest()
        if expected is not None and digest != expected:
            raise InputError(
                "The file was damaged on its way: its content does not match its hash."
            )
        if not self.has(digest):
            with durable_file(self.path(digest)) as file:
                file.write(content)
        return digest

    def has(self, digest: str) -> bool:
        """False while a file that a synced record names has not arrived."""
        return bool(DIGEST.fullmatch(digest)) and self.path(digest).is_file()

    def read(self, digest: str) -> bytes:
        if not self.has(digest):
            raise NotFoundError("This file has not arrived yet. It comes with a later sync.")
        return self.path(digest).read_bytes()

    def path(self, digest: str) -> Path:
        if not DIGEST.fullmatch(digest):
            raise NotFoundError("There is no such file.")
        return self.folder / digest[:2] / digest
