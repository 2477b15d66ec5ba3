"""Photos and attached files, in the app that runs in Chromium."""

import io

from PIL import Image
from playwright.sync_api import expect

from fieldapp.photos.records import PHOTO
from fieldapp.review.attached import analysing
from tests.offline.scenes import STRING, image


def chosen(name, content):
    return {"name": name, "mimeType": "image/jpeg", "buffer": content}


def test_the_browser_turns_and_downsizes_a_photo(walker, paired, door, server, store):
    sideways, exif, content = Image.new("RGB", (3000, 1500), "blue"), Image.Exif(), io.BytesIO()
    sideways.paste("red", (0, 0, 1500, 1500))
    exif[0x0112] = 6  # its left is the top
    sideways.save(content, "JPEG", exif=exif)
    for sent, words in ((b"no picture", "could not read"), (content.getvalue(), "Photo saved")):
        paired.frame.get_by_role("button", name="Menu").click()
        paired.frame.locator("#photo").set_input_files(chosen("IMG.jpg", sent))
        expect(paired.frame.locator("#message")).to_contain_text(words, timeout=60_000)
    door.app = server
    paired.sync()
    (photo,) = store.log.current(PHOTO)
    stored = Image.open(io.BytesIO(store.attachments.read(photo.value.digest)))
    assert (stored.size, dict(stored.getexif())) == ((1000, 2000), {})
    assert stored.getpixel((500, 100))[0] > 200


def test_an_image_is_attached_offline_and_its_result_returns(paired, door, server, store, plant):
    door.app = None
    unit_page = f"sites/{plant.id}/units/{plant.find(STRING).id}"
    frame = paired.open(unit_page)
    frame.get_by_role("link", name="Add a thermal image").click()
    for name, value in {"module": 4, "t_ref_c": 30, "cells_short": 6, "cells_long": 9}.items():
        frame.locator(f"#{name}").fill(str(value))
    frame.get_by_label("This module fills the image").check()
    frame.locator("#file").set_input_files(chosen("IR.jpg", image()))
    frame.get_by_role("button", name="Attach the image").click()
    frame.get_by_text("waits for the server").wait_for()
    door.app = server
    paired.sync()
    analysing.catch_up(store)
    paired.sync()
    assert "hot spot" in paired.open(unit_page).locator(".finding").inner_text()
