"""Answering with a file."""

import io
import re

from flask import Flask, Response, request, send_file


def init_app(app: Flask) -> None:
    app.after_request(_tell_the_page)


def download(content: bytes, filename: str, *, inline: bool = False) -> Response:
    """The type follows from the name's ending. Users' names can be part of it."""
    safe = re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*]+', "-", filename).strip(" .")
    return send_file(io.BytesIO(content), download_name=safe, as_attachment=not inline)


def _tell_the_page(response: Response) -> Response:
    """A page cannot see its download arrive, so `page.js` shows progress until this cookie does."""
    from_page = "text/html" in request.headers.get("Accept", "")
    if from_page and "Content-Disposition" in response.headers:
        response.set_cookie("downloaded", "1", max_age=60, samesite="Lax")
    return response
