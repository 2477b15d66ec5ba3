"""Backups and sync files through the browser. They can be large, so none is held in memory."""

import tempfile
from collections.abc import Callable
from datetime import UTC, datetime
from typing import IO, Any

from flask import Blueprint, Response, request, send_file
from werkzeug.utils import secure_filename

from fieldapp.errors import InputError
from fieldapp.store.backup import write_backup
from fieldapp.store.connection import storage_errors
from fieldapp.web.context import get_store

MAX_UPLOAD_BYTES = 10**9


def allow_large_uploads(blueprint: Blueprint, *views: str) -> None:
    """The limit must be raised before the CSRF check, which reads the form."""

    @blueprint.url_value_preprocessor
    def raise_limit(endpoint: str | None, _: dict[str, Any] | None) -> None:
        if (endpoint or "").rpartition(".")[2] in views:
            request.max_content_length = MAX_UPLOAD_BYTES


def uploaded(name: str) -> IO[bytes]:
    file = request.files.get(name)
    if file is None or not file.filename:
        raise InputError("Choose a file first.", field=name)
    return file.stream


def download(write: Callable[[IO[bytes]], object], stem: str, suffix: str) -> Response:
    with storage_errors():
        scratch = tempfile.TemporaryFile(dir=get_store().folder)  # noqa: SIM115
        try:
            write(scratch)
            size = scratch.tell()
            scratch.seek(0)
        except BaseException:
            scratch.close()
            raise
    name = f"{secure_filename(stem)}-{datetime.now(UTC).astimezone():%Y-%m-%d-%H%M}{suffix}"
    # The response closes the file once it is sent.
    response = send_file(scratch, "application/octet-stream", True, name)
    response.content_length = size
    return response


def download_backup() -> Response:
    return download(lambda target: write_backup(get_store(), target), "fieldapp-backup", ".zip")
