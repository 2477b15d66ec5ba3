"""Write a file of any size so that it is either whole and on disk, or not there."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from fieldapp.store.connection import storage_errors
from fieldapp.store.records import new_id


@contextmanager
def durable_file(path: Path) -> Iterator[BinaryIO]:
    """The file takes its name when the block ends. An error or a crash leaves no half file."""
    partial = path.with_name(f".{new_id()}.partial")
    with storage_errors():
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                yield file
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
