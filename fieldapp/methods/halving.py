"""Finding the open module of a dead string in at most ceil(log2 n) continuity tests."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stretch:
    """Modules `first` to `last` of a string, both included, counted from 1."""

    first: int
    last: int

    def __contains__(self, module: int) -> bool:
        return self.first <= module <= self.last

    def __str__(self) -> str:
        if self.first == self.last:
            return f"module {self.first}"
        return f"modules {self.first} to {self.last}"


def most_tests(suspects: Stretch) -> int:
    """ceil(log2 n), in integers."""
    return (suspects.last - suspects.first).bit_length()


def next_test(suspects: Stretch) -> Stretch | None:
    """The first half of the suspects, or None once a single one is left."""
    return _halves(suspects)[0] if suspects.first < suspects.last else None


def narrow(suspects: Stretch, first_half_is_open: bool) -> Stretch:
    """The modules still suspect after the next test. Of several breaks, the first is found."""
    first_half, second_half = _halves(suspects)
    return first_half if first_half_is_open else second_half


def _halves(stretch: Stretch) -> tuple[Stretch, Stretch]:
    middle = (stretch.first + stretch.last) // 2
    return Stretch(stretch.first, middle), Stretch(middle + 1, stretch.last)
