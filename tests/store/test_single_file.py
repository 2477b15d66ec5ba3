"""The one connection that the app keeps in a browser."""

import shutil
from contextlib import closing

import pytest

from fieldapp.store import open_store
from fieldapp.store.folder import DATABASE, prepare_folder
from fieldapp.store.single_file import SingleFile


@pytest.fixture
def file(tmp_path):
    prepare_folder(tmp_path / "data")
    with closing(SingleFile(tmp_path / "data")) as opened:
        yield opened


def in_the_file_alone(tmp_path):
    (tmp_path / "copy").mkdir()
    shutil.copy(tmp_path / "data" / DATABASE, tmp_path / "copy")
    with open_store(tmp_path / "copy") as copy:
        return copy.settings.items("test ")


def test_the_file_holds_what_one_request_after_another_wrote(file, tmp_path):
    for key in ("test a", "test b"):
        with file.store() as store:
            store.settings.set(key, 1)
        file.complete()
    assert in_the_file_alone(tmp_path) == {"test a": 1, "test b": 1}


def test_a_transaction_left_open_is_taken_back(file, tmp_path):
    with file.store() as store:
        store.settings.set("test kept", 1)
        store.connection.execute("BEGIN IMMEDIATE")
        store.settings.set("test unfinished", 1)
    file.complete()
    with file.store() as store:
        store.settings.set("test later", 1)
    file.complete()
    assert in_the_file_alone(tmp_path) == {"test kept": 1, "test later": 1}


def test_a_file_that_lacks_a_commit_is_never_called_complete(file, tmp_path):
    with open_store(tmp_path / "data") as other:
        other.connection.execute("BEGIN")
        other.settings.get("device_id")
        with file.store() as store:
            store.settings.set("test a", 1)
        with pytest.raises(RuntimeError, match="left open"):
            file.complete()


def test_after_a_restore_over_a_damaged_file_it_writes_to_the_new_one(file, tmp_path):
    file.complete()
    for path in list((tmp_path / "data").glob(f"{DATABASE}*")):
        path.rename(tmp_path / path.name)
    prepare_folder(tmp_path / "data")
    with file.store() as store:
        store.settings.set("test a", 1)
    file.complete()
    assert in_the_file_alone(tmp_path) == {"test a": 1}
