"""From a QR code, through a walk with no server, to approval. Real server, fresh Chromium."""

import base64
import io
from contextlib import ExitStack

import qrcode
from PIL import Image
from playwright.sync_api import expect

from benchmarks.harness import free_port, running
from fieldapp.accounts import users
from fieldapp.plants.codes import label_payload
from fieldapp.walk.history import list_walks, load_walk
from tests.browser_app.driving import Tablet
from tests.browsing import assert_sound
from tests.review.office import PASSWORD
from tests.walk.walker import Walker

SHARES = {"INV1/CB01/S04": 0, "INV1/CB01/S07": 0.8}


def click(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def verdicts(results):
    return [part.all_inner_texts() for part in map(results.locator, (".finding", "tbody tr"))]


def pairing_link(office, url):
    office.goto(url)
    office.get_by_label("Name").fill("Supervisor")
    office.get_by_label("Password").fill(PASSWORD)
    click(office, "Sign in")
    click(office, "Admin", "link")
    office.get_by_label("Name", exact=True).fill("Tablet 1")
    click(office, "Add and show its code")
    link, expected = office.inner_text("#link"), io.BytesIO()
    qrcode.make(link, box_size=8).save(expected)
    shown = office.get_attribute(".pairing img", "src")
    assert shown.endswith(base64.b64encode(expected.getvalue()).decode())
    return link


def test_from_a_link_through_an_offline_walk_to_approval(
    store, plant, page, browser, url, tmp_path
):
    users.add(store, "Supervisor", PASSWORD)
    label = qrcode.make(label_payload(plant.find("INV1/CB01/S01").code)).convert("RGB")
    view = Image.new("RGB", (1280, 720), "white")
    view.paste(label, (500, 220))
    view.save(tmp_path / "camera.mjpeg", "JPEG")
    Image.effect_mandelbrot((4000, 3000), (-2, -1, 1, 1), 9).save(tmp_path / "photo.jpg")
    camera = (
        *("--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"),
        f"--use-file-for-fake-video-capture={tmp_path / 'camera.mjpeg'}",
    )
    office, server, port = page, ("server", "--data", store.folder), free_port()
    with ExitStack() as stack:
        with running(*server, port=port) as (server_url, _):
            link = pairing_link(office, server_url)
            tablet = Tablet(browser.browser_type, tmp_path / "profile", server_url, *camera)
            stack.enter_context(tablet).page.goto(link)
            expect(tablet.page.get_by_role("progressbar")).to_be_visible()
            assert tablet.screen() == "ready", tablet.page.text_content("main")
            expect(tablet.page.locator("#ready")).to_contain_text(plant.site.name)
            assert_sound(tablet.page)

        tablet.quit()
        walker = Walker(tablet.start().open(), plant, SHARES)
        walker.start(f"{server_url}/app/tablet", "INV1/CB01").step()
        walker.click("Camera")
        assert (walker.lamp, walker.message) == ("blue", "This is INV1/CB01/S01.")
        walker.step()
        tablet.frame.get_by_role("button", name="Menu").click()
        tablet.frame.set_input_files("#photo", tmp_path / "photo.jpg")
        expect(tablet.frame.locator("#message")).to_have_text("Photo saved.")
        walker.finish()
        results = tablet.frame.url.partition("/tablet/")[2]
        tablet.quit()
        in_the_browser = verdicts(tablet.start().open(results))
        assert [("S04" in text, "S07" in text) for text in in_the_browser[0]] == [(1, 0), (0, 1)]
        expect(tablet.frame.locator("#sync-link")).not_to_contain_text(" 0 unsent")

        with running(*server, port=port):
            tablet.sync()
            (walk,) = list_walks(store, plant.id)
            assert "camera" in {
                passed.method
                for reading in load_walk(store, plant.id, walk.id).readings
                for passed in reading.value.checkpoints
            }
            (photo,) = [record for record in store.records.after(0, -1) if record.files]
            assert all(map(store.attachments.has, photo.files))

            office.goto(f"{url}/{results}")  # the installed app, on the same records
            assert verdicts(office) == in_the_browser
            review = results.replace("/results", "/review")
            office.goto(f"{server_url}/{review}")
            click(office, "Approve")
            expect(office.locator("#status")).to_have_text("Approved")
            tablet.sync()
            expect(tablet.open(review).locator("#status")).to_have_text("Approved")
        assert tablet.errors == []
