"""Users' text on its way into a document."""

import re

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with a space for each character that XML (SVG, xlsx, PDF markup) cannot hold."""
    return _UNPRINTABLE.sub(" ", text)
