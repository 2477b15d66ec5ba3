"""The server does not send back what a tablet sent it. Yet that tablet may no longer have it."""

from tests.sync import fleet
from tests.sync.fleet import note, roll_back, snapshot, sync, texts


def test_a_tablet_restored_while_its_file_travels_gets_its_work_back(hub, paired):
    tablet = paired("A")
    sync(tablet, hub)
    archive = snapshot(tablet)
    note(tablet, "after the backup")
    answer = fleet.answer_to(hub, fleet.file_for_server(tablet))
    roll_back(tablet, archive)
    assert "Write a new file" in fleet.read_answer(tablet, answer).problems[0]
    sync(tablet, hub)
    assert texts(tablet) == ["after the backup"]


def test_so_does_one_restored_while_it_waits_for_a_reply(hub, paired):
    tablet = paired("A")
    sync(tablet, hub)
    archive = snapshot(tablet)
    note(tablet, "after the backup")
    sync(tablet, hub, lambda name, _: name == "push" and roll_back(tablet, archive))
    assert texts(tablet) == ["after the backup"]
