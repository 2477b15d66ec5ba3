import math
from itertools import combinations

import pytest

from fieldapp.methods.halving import Stretch, most_tests, narrow, next_test


def search(modules, broken):
    outcomes = []
    while tested := next_test(narrow(modules, outcomes)):
        outcomes.append((tested, any(module in tested for module in broken)))
    return narrow(modules, outcomes), len(outcomes)


@pytest.mark.parametrize("modules", range(2, 33))
def test_every_position_is_found_within_the_bound(modules):
    bound = math.ceil(math.log2(modules))
    assert most_tests(Stretch(1, modules)) == bound
    for position in range(1, modules + 1):
        found, tests = search(modules, [position])
        assert found == Stretch(position, position)
        assert tests <= bound


def test_ten_modules_are_first_parted_between_5_and_6():
    assert next_test(Stretch(1, 10)) == Stretch(1, 5)


def test_of_two_breaks_the_first_is_found():
    for broken in combinations(range(1, 13), 2):
        assert search(12, broken)[0].first == broken[0]


def test_a_second_answer_to_one_test_is_not_taken_for_the_next():
    assert narrow(8, [(Stretch(1, 4), False), (Stretch(1, 4), True)]) == Stretch(5, 8)
