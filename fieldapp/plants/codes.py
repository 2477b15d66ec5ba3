"""The short code on a label: seven digits and a check digit.

Digits can be typed on the walk's keypad in gloves, and can be recovered from a scanner that is
set to another keyboard layout than the tablet.
"""

import hashlib
import itertools
from collections.abc import Container

LENGTH = 8
PREFIX = "F"  # in the QR code only; the same key on QWERTY, AZERTY and QWERTZ

# Damm's quasigroup: catches every wrong digit and every swap of neighbours.
_DAMM = (
    *("0317598642", "7092154863", "4206871359", "1750983426", "6123045978"),
    *("3674209581", "5869720134", "8945362017", "9438617205", "2581436790"),
)
# What the keys 0 to 9 type when the layouts differ, or Caps Lock shifts the digit row.
_DIGIT_ROWS = (
    "0123456789",
    "à&é\"'(-è_ç",  # French AZERTY
    "à&é\"'(§è!ç",  # Belgian AZERTY
    ")!@#$%^&*(",  # US, shifted
    ')!"£$%^&*(',  # UK, shifted
    '=!"§$%&/()',  # German QWERTZ, shifted
    '=+"*ç%&/()',  # Swiss QWERTZ, shifted
    "é+ěščřžýáí",  # Czech QWERTZ
    "ö123456789",  # Hungarian QWERTZ
)


def new_code(unit_id: str, taken: Container[str]) -> str:
    """Never starts with 0, which a spreadsheet would drop."""
    for attempt in itertools.count():
        number = int(hashlib.sha256(f"{attempt} {unit_id}".encode()).hexdigest(), 16)
        digits = str(1_000_000 + number % 9_000_000)
        if (code := digits + _check_digit(digits)) not in taken:
            return code
    raise AssertionError


def label_payload(code: str) -> str:
    """What the label's QR code holds."""
    return PREFIX + code


def readable(code: str) -> str:
    return f"{code[:4]} {code[4:]}"


def read_codes(scanned: str) -> list[str]:
    """The valid codes that a scanned or typed text can mean: as a rule one, or none."""
    text = "".join(scanned.lower().split()).removeprefix(PREFIX.lower())
    if len(text) != LENGTH:
        return []
    rows = [row for row in _DIGIT_ROWS if set(text) <= set(row)]
    meanings = dict.fromkeys("".join(str(row.index(key)) for key in text) for row in rows)
    return [code for code in meanings if _check_digit(code) == "0"]


def _check_digit(digits: str) -> str:
    interim = "0"
    for digit in digits:
        interim = _DAMM[int(interim)][int(digit)]
    return interim
