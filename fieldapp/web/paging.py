"""One page of a long list, for the `pager` macro."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar
from urllib.parse import urlencode

from flask import request

T = TypeVar("T")


@dataclass(frozen=True)
class Page(Generic[T]):
    rows: Sequence[T]
    number: int
    pages: int
    total: int
    argument: str

    def url(self, number: int) -> str:
        return "?" + urlencode({**request.args.to_dict(), self.argument: number})


def paginate(rows: Sequence[T], size: int = 25, argument: str = "page") -> Page[T]:
    pages = max(1, math.ceil(len(rows) / size))
    number = min(max(request.args.get(argument, 1, type=int), 1), pages)
    return Page(rows[(number - 1) * size : number * size], number, pages, len(rows), argument)
