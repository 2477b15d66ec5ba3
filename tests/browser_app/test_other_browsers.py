"""The offline walk and its sync in Firefox and WebKitGTK."""

import base64
import io
import json
from contextlib import ExitStack

import pytest
from PIL import Image

from fieldapp.accounts import pairing
from fieldapp.walk.history import list_walks
from fieldapp.walk.results import walk_result
from tests.browser_app.driving import ROBOT, labels
from tests.browser_app.other_browsers import Remote, firefox, webkit

ADD_PHOTO = """(() => {
  robot.find("[data-open=menu]").click();
  const files = new DataTransfer(), input = robot.find("#photo");
  files.items.add(new File([Uint8Array.from(atob("%s"), (c) => c.charCodeAt(0))], "photo.jpg"));
  input.files = files.files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
})()"""


@pytest.mark.parametrize("engine", [firefox, webkit])
def test_an_offline_walk_and_its_sync(engine, tmp_path, door, server, store, plant):
    code, app = pairing.invite(store, "Tablet 1", None), f"{door.url}/app/"
    robot = f"({ROBOT})({json.dumps({'codes': labels(plant), 'shares': {'INV1/CB01/S04': 0}})})"
    Image.new("RGB", (640, 480), "navy").save(photo := io.BytesIO(), "JPEG")
    with ExitStack() as running:
        browser = Remote(*running.enter_context(engine(tmp_path / "profile")))
        if browser.visit(f"{app}#pair={code}") == "private":  # WebKit's driver has no other kind
            assert engine is webkit
            browser.evaluate("document.querySelector('#private button').click()")
            browser.wait("document.body.dataset.screen !== 'private'")
        assert browser.screen() == "ready", browser.evaluate(
            "document.querySelector('pre').textContent"
        )

        door.app = None
        box = plant.find("INV1/CB01").id
        start = f"sites/{plant.id}/walks/new?level=string&scope={box}&technician=Technician"
        browser.open(f"{app}#/tablet/{start}", "Start the walk")
        browser.press("Start the walk")
        browser.wait_for_text("Menu")
        browser.evaluate(robot)
        while read := browser.evaluate("robot.step()"):
            assert read["lamp"] == "green"
            if read["current_a"] == 7.001:
                browser.evaluate(ADD_PHOTO % base64.b64encode(photo.getvalue()).decode())
                browser.wait_for_text("Photo saved")
        browser.press("Finish ")
        browser.wait("location.hash.endsWith('/results')")
        results_page = browser.evaluate("location.href")
        if engine is firefox:
            running.close()  # kills it
            browser = Remote(*running.enter_context(engine(tmp_path / "profile")))
        browser.open(results_page, "S04")  # from the storage alone

        for _ in range(4):  # each start ends with a write, and the next visit leaves in its middle
            assert browser.visit(f"{app}#/tablet/sites/{plant.id}") == "app"

        door.app = server
        browser.open(f"{app}#/tablet/sync", "Last success")
        browser.wait_for_text("All work on this tablet is on the server")
    (walk,) = list_walks(store, plant.id)
    results = walk_result(store, plant, walk).units.values()
    assert {plant.path(r.id): r.verdict for r in results if r.verdict != "ok"} == {
        "INV1/CB01/S04": "dead"
    }
    (photo,) = [record for record in store.records.after(0, -1) if record.files]
    assert all(map(store.attachments.has, photo.files))


def test_a_private_window_of_firefox_is_noticed(tmp_path, door, server):
    with firefox(tmp_path / "profile", private=True) as driver:
        assert Remote(*driver).visit(f"{door.url}/app/") in ("private", "no-storage")
