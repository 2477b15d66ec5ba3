"""Finding the open module of a dead string in at most ceil(log2 n) continuity tests."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Stretch:
    """Modules `first` to `last` of a string, both included, counted from 1."""

    first: int
    last: int

    def __len__(self) -> int:
        return self.last - self.first + 1

    def __contains__(self, module: int) -> bool:
        return self.first <= module <= self.last


def most_tests(suspects: Stretch) -> int:
    """ceil(log2 n), in integers."""
    return (len(suspects) - 1).bit_length()


def next_test(suspects: Stretch) -> Stretch | None:
    """The first half of the suspects, or None once a single one is left."""
    if len(suspects) == 1:
        return None
    return Stretch(suspects.first, (suspects.first + suspects.last) // 2)


def narrow(modules: int, outcomes: Iterable[tuple[Stretch, bool]]) -> Stretch:
    """The modules still suspect after `(stretch tested, it was open)`, in the order tested.

    An outcome for another stretch than the one due is passed over, so that answers merged from
    two tablets cannot be applied to the wrong modules. Of several breaks, the first is found.
    """
    suspects = Stretch(1, modules)
    for tested, is_open in outcomes:
        if tested == next_test(suspects):
            suspects = tested if is_open else Stretch(tested.last + 1, suspects.last)
    return suspects
