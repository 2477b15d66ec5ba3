"""Answering with a file."""

import io
import re

from flask import Response, send_file


def download(content: bytes, filename: str, *, inline: bool = False) -> Response:
    """The type follows from the name's ending. Users' names can be part of it."""
    safe = re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*]+', "-", filename).strip(" .")
    return send_file(io.BytesIO(content), download_name=safe, as_attachment=not inline)
