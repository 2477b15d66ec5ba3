"""Changes made apart: which are conflicts, and which only look like one."""

import itertools
import tracemalloc

import pytest

from fieldapp.store import open_store
from tests.store.test_log import SAMPLE, Sample, everything, receive


@pytest.fixture
def other(tmp_path):
    """A second replica, whose clock is ahead."""
    with open_store(tmp_path / "other") as opened:
        for _ in range(5):
            opened.log.put(SAMPLE, Sample("elsewhere"), site="t")
        yield opened


def write(store, text):
    return store.log.put(SAMPLE, Sample(text), site="s", subject="x")


def standing(store):
    fact = store.log.get(SAMPLE, "s", "x")
    return fact and fact.value.text, len(store.records.conflicts())


def test_a_change_after_the_same_import_on_two_replicas_is_no_conflict(store, other):
    write(store, "list")
    write(other, "list")
    receive(store, everything(other))
    write(store, "edited")
    assert standing(store) == ("edited", 0)


def test_nor_is_a_withdrawal_after_it(store, other):
    write(store, "list")
    write(other, "list")
    receive(store, everything(other))
    store.log.void(store.log.require(SAMPLE, "s", "x"), "undo")
    assert standing(store) == (None, 0)


def test_the_same_import_elsewhere_does_not_undo_a_correction(store, other, tmp_path):
    records = [write(store, "list").record, write(store, "edited").record]
    records.append(write(other, "list").record)
    for number, order in enumerate(itertools.permutations(records)):
        with open_store(tmp_path / str(number)) as replica:
            receive(replica, order)
            assert standing(replica) == ("edited", 0)
            assert replica.records.versions(SAMPLE.name, "s", "x")[-1].id == records[1].id


def test_a_withdrawal_against_the_same_fact_made_elsewhere_is_a_conflict(store, other):
    store.log.void(write(store, "list"), "undo")
    write(other, "list")
    receive(store, everything(other))
    assert standing(store) == ("list", 1)


def test_the_losing_side_stays_at_hand_through_edits_and_settling(store, other):
    write(store, "mine")
    write(other, "theirs")
    stamp = other.records.subject_stamp(SAMPLE.name, "s", "x")
    receive(other, everything(store))
    assert other.records.subject_stamp(SAMPLE.name, "s", "x") != stamp
    chosen = write(other, "theirs, edited")
    assert standing(other) == ("theirs, edited", 1)
    assert other.log.overruled(SAMPLE, "s", "x") == [(Sample("mine"), True)]
    other.log.resolve(chosen.record, "settled")
    assert standing(other) == ("theirs, edited", 0)
    assert (Sample("mine"), False) in other.log.overruled(SAMPLE, "s", "x")


def test_an_edit_does_not_load_every_earlier_version(store):
    size = 200_000
    with store.transaction():
        for number in range(30):
            write(store, f"{number}{'x' * size}")
    tracemalloc.start()
    try:
        write(store, "short")
        assert tracemalloc.get_traced_memory()[1] < 5 * size
    finally:
        tracemalloc.stop()
