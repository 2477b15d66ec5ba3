"""Which encoding a text file is in."""

import codecs
import io
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\x7e\x80-\xff ]{0,80}")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
# Letters of Windows-1250 (Ł, ł, ą, ż, ś, ť) that would be signs inside a word in Windows-1252.
_CENTRAL_EUROPEAN = re.compile(
    rb"[\xa3\xa5\xaf\xb3\xb9\x8c\x8d\x8f\x9d\x9f\xbc\xbe][A-Za-z\xc0-\xff]"
    rb"|[A-Za-z]{2}[\xa3\xb3\xb9\xbf\x9d\x9f]"
)
_SAMPLE_BYTES = 1 << 16
_STRAY_BYTES = "fieldapp-stray-bytes"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """A file edited on two systems can hold single Windows bytes amid UTF-8."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


def detect_encoding(data: bytes) -> str:
    """What the file marks or proves; failing that, the likeliest Windows code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii() or not (first := _HIGH_BYTE.search(data)):
        return "utf-8"
    sample = data[max(first.start() - 20, 0) : first.start() + _SAMPLE_BYTES]
    decoded = sample.decode("utf-8", "replace")
    broken = decoded.count("\ufffd")
    if sum(char > "\x7f" for char in decoded) - broken >= broken:
        return "utf-8"
    return _code_page(b" ".join(dict.fromkeys(_WORD.findall(sample))))


def _code_page(words: bytes) -> str:
    if re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f].){3}", words):  # Latin accents come singly
        from charset_normalizer import from_bytes

        if best := from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return "cp1250" if _CENTRAL_EUROPEAN.search(words) else "cp1252"


def open_text(data: bytes, encoding: str) -> io.TextIOWrapper:
    """`data` as lines of text, decoded as they are read, with their line ends kept."""
    errors = _STRAY_BYTES if encoding.startswith("utf-8") else "replace"
    return io.TextIOWrapper(io.BytesIO(data), encoding, errors, newline="")
