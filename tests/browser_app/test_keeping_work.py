"""What can come between a reading and the disk: tabs, quotas, crashes, an app that cannot start."""

import io
import os
import random
import subprocess
from collections import Counter
from pathlib import Path

from playwright.sync_api import expect

from fieldapp.accounts import pairing
from fieldapp.plants.layouts import read_layout
from fieldapp.plants.model import Site
from fieldapp.plants.revisions import create_site
from fieldapp.store import open_store, restoring
from fieldapp.sync import client
from fieldapp.walk.records import READING
from tests.browser_app.driving import ROBOT, labels
from tests.browser_app.other_browsers import need
from tests.browsing import PHONE, assert_sound
from tests.walk.walker import Walker, type_keys

KILLS = int(os.environ.get("FIELDAPP_TEST_KILLS", "50"))
WALK_ON = "async () => { while (await robot.step(console.debug)); }"

WATCH_THE_LAMP = """() => {
  const step = document.getElementById("step");
  window.lamps = [];
  const note = () => lamps.push([step.dataset.lamp, step.dataset.at]);
  new MutationObserver(note).observe(step, { attributeFilter: ["data-lamp"] });
}"""


def restored(archive, folder):
    restoring.restore(folder, io.BytesIO(archive))
    return open_store(folder)


def currents(store):
    return [fact.value.current_a for fact in store.log.current(READING)]


def test_a_killed_browser_loses_no_green_reading_and_doubles_none(tablet, store, door, server):
    plant = create_site(store, Site("Large"), read_layout("2 x 50 x 10"))
    tablet.pair(pairing.invite(store, "Tablet 1", None))
    door.app = None
    Walker(tablet.frame, plant).start(f"{door.url}/app/tablet").step()
    page = tablet.frame.url.partition("/tablet/")[2]
    rng, green = random.Random(15), []
    for kill in range(KILLS):
        seen = len(green)
        tablet.page.on("console", lambda m: m.type == "debug" and green.append(float(m.text)))
        tablet.page.evaluate(ROBOT, {"codes": labels(plant), "count": 50 * kill})
        tablet.page.evaluate(f"void ({WALK_ON})()")
        tablet.eventually(lambda seen=seen: len(green) > seen)
        tablet.page.wait_for_timeout(rng.uniform(0, 300))
        tablet.kill()
        tablet.start().open(page)
    door.app = server
    tablet.sync()
    stored = Counter(current for current in currents(store) if current)
    assert len(green) >= KILLS
    assert set(green) <= set(stored)
    assert set(stored.values()) == {1}


def test_a_second_tab_waits_and_can_take_over(paired, walker):
    first = paired.page
    paired.page = paired.context.new_page()
    paired.page.set_viewport_size(PHONE)
    paired.page.goto(walker.page.url)  # as with "open in a new tab"
    assert paired.screen() == "other-tab"
    assert_sound(paired.page)
    walker.step()
    instruction = walker.instruction

    paired.press("Use Fieldapp here")
    expect(first.get_by_text("has moved to another tab")).to_be_visible()
    assert first.locator("iframe").count() == 0
    walker.page = paired.frame
    assert walker.instruction == instruction
    walker.step()


def test_a_full_quota_gives_no_green_and_is_noticed_before_a_walk(paired, walker, plant, tmp_path):
    def quota(**size):
        session.send("Storage.overrideQuotaForOrigin", {"origin": paired.url, **size})

    address = walker.page.url.partition("/tablet/")[2]
    walker.arrive()
    paired.quit()
    session = paired.start().context.new_cdp_session(paired.page)
    quota(quotaSize=1)
    frame = paired.open(f"sites/{plant.id}/walks/new")
    expect(paired.page.locator("#app").get_by_text("The storage is full")).to_be_visible()

    walker.page = frame = paired.open(address)
    frame.wait_for_load_state()
    frame.evaluate(WATCH_THE_LAMP)
    type_keys(frame, "8.25\n8.25\n", 200)
    expect(frame.locator("#message")).to_contain_text("storage is full")
    assert walker.lamp == "waiting"
    with restored(paired.rescue(), tmp_path / "before") as copy:
        assert currents(copy) == [0]
    assert "green" not in dict(frame.evaluate("lamps"))

    quota()
    expect(frame.locator("#step")).to_have_attribute("data-lamp", "green")
    with restored(paired.rescue(), tmp_path / "after") as copy:
        assert currents(copy) == [0, 8.25]


def test_green_waits_for_the_flush_to_disk(paired, walker, tmp_path, monkeypatch):
    library, hold = tmp_path / "held_flush.so", tmp_path / "hold"
    source = Path(__file__).with_name("held_flush.c")
    subprocess.run([need("gcc", "cc"), "-shared", "-fPIC", source, "-o", library], check=True)
    address = walker.page.url.partition("/tablet/")[2]
    paired.quit()
    monkeypatch.setenv("LD_PRELOAD", str(library))
    monkeypatch.setenv("HOLD_FLUSH", str(hold))
    walker.page = frame = paired.start().open(address)

    def write_begins_and_is_held():
        walker.arrive()
        unsent = paired.page.inner_text("#walk-line")
        hold.touch()
        frame.evaluate(WATCH_THE_LAMP)
        walker.type_currents(*walker.currents())
        type_keys(frame, "\n", 200)
        paired.page.wait_for_timeout(3000)
        has_begun = paired.page.inner_text("#walk-line") != unsent
        assert "green" not in dict(frame.evaluate("lamps"))
        walker.answered(hold.unlink)
        assert walker.lamp == "green"
        return has_begun

    assert any(write_begins_and_is_held() for _ in range(6))  # a write of sync can be held first


def test_green_does_not_wait_for_the_next_step(walker):
    walker.page.evaluate(WATCH_THE_LAMP)
    for _ in range(8):
        walker.step()
    lamps = walker.page.evaluate("lamps")
    assert any(lamp == "blue" and ["green", at] in lamps for lamp, at in lamps)


def test_a_reading_does_not_wake_the_service_worker(paired, walker):
    paired.page.evaluate("""() => {
      window.relayed = [];
      navigator.serviceWorker.addEventListener("message", ({ data }) => relayed.push(data.url));
    }""")
    walker.step()
    assert walker.lamp == "green"
    assert paired.page.evaluate("relayed") == []


def test_storage_that_may_be_erased_is_explained_before_each_walk(paired, plant):
    warning = paired.page.locator("#app").get_by_text("may erase unsent work")
    expect(warning).to_be_visible()
    paired.press("OK")
    expect(warning).to_be_hidden()
    paired.open(f"sites/{plant.id}/walks/new")
    expect(warning).to_be_visible()

    session = paired.browser.new_browser_cdp_session()
    session.send("Browser.grantPermissions", {"permissions": ["durableStorage"]})
    paired.open(f"sites/{plant.id}/walks/new")
    expect(warning).to_be_hidden()


def spoil(tablet, name):
    tablet.page.evaluate(
        """async (name) => {
          const id = document.body.dataset.release;
          await (await caches.open(`app-${id}`)).put(`releases/${id}/${name}`, new Response("x"));
        }""",
        name,
    )


def test_unsent_work_is_saved_from_an_app_that_cannot_start(
    paired, walker, store, door, server, tmp_path
):
    walker.step()
    expect(paired.page.locator("#walk-line")).to_be_visible()
    unsent = paired.page.inner_text("#walk-line")
    assert unsent != "0 unsent"
    spoil(paired, "static/vendor/pyodide/pyodide.asm.mjs")
    assert paired.visit() == "failed"
    expect(paired.page.locator("#rescue")).to_contain_text(unsent)
    assert_sound(paired.page)
    archive = paired.download(paired.page.get_by_role("button", name="Save my work to a file"))

    door.app = server
    with restored(archive, tmp_path / "other") as other:
        client.sync(other)
    assert len(currents(store)) == 2


def test_a_damaged_copy_of_the_memory_is_made_anew(paired):
    spoil(paired, "snapshot")
    assert paired.visit() == "app"


def test_a_worker_whose_storage_changed_under_it_starts_again(paired, walker, tmp_path):
    paired.page.evaluate(
        """async () => {
          const base = `./releases/${document.body.dataset.release}/static/js/browser-app`;
          const { transact } = await import(new URL(`${base}/storage.js`, location));
          await transact("readwrite", ({ state }) => void state.put(-5, "revision"));
        }"""
    )
    walker.step()
    with restored(paired.rescue(), tmp_path / "copy") as copy:
        assert len(currents(copy)) == 2


def test_the_outer_page_loads_offline_when_the_storage_names_no_release(paired, door):
    door.app = None
    paired.page.evaluate("""async () => {
      const folder = `releases/${document.body.dataset.release}/static/js/browser-app`;
      const { transact } = await import(new URL(`${folder}/storage.js`, location));
      await transact("readwrite", ({ state }) => void state.delete("release"));
    }""")
    paired.page.goto("about:blank")
    paired.page.goto(f"{paired.url}/app/")
    assert paired.page.locator("body").get_attribute("data-release")
