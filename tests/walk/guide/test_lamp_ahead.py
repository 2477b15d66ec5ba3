"""In the browser app, green comes as soon as a reading is stored, ahead of the next step."""

import pytest
from playwright.sync_api import expect

from tests.walk.walker import HAND_MS, Walker, type_keys

# Stands for the outer page. The test says when the entry is stored, and when it is answered.
OUTER_PAGE = """() => {
  window.vibrations = 0;
  navigator.vibrate = () => vibrations++;
  window.postToTheApp = (url, headers, body, stored) => new Promise((resolve) => {
    const answer = async () => {
      const response = await fetch(url, { method: "POST", headers, body });
      resolve({ status: response.status, body: await response.json() });
    };
    window.entry = { stored, answer, fail: () => resolve({ status: 503, body: { error: "No." } }) };
  });
}"""


@pytest.fixture
def walker(page, url, plant):
    """With a reading under way."""
    page.clock.install()
    started = Walker(page, plant).start(url, "INV1/CB01")
    started.step()
    started.arrive()
    page.evaluate(OUTER_PAGE)
    type_keys(page, "8.00\n8.01\n", HAND_MS)
    return started


def test_only_a_new_reading_without_back_feed_asks_for_it(day, client):
    walk, asked = day("1 x 1 x 6"), []
    client.application.extensions["writing_done"] = asked.append
    walk.read()  # the zeros
    walk.read()  # a scan, and the calibration
    assert asked == [True, False, True]

    asked.clear()
    walk.shares = {walk.plant.path(walk.progress.step.subject): -0.25}
    assert 'data-lamp="amber"' in walk.read()
    assert 'id="back-feed"' in walk.read(back_fed="ab")
    assert asked == [False] * 3


def test_green_sounds_once_and_the_old_step_is_not_read_out(walker, page):
    instruction, announced = walker.instruction, page.text_content("#announcer")
    assert walker.lamp == "blue"
    page.evaluate("entry.stored()")
    assert (walker.lamp, page.evaluate("vibrations")) == ("green", 1)
    assert (walker.instruction, page.text_content("#announcer")) == (instruction, announced)

    walker.answered(lambda: page.evaluate("entry.answer()"))
    assert (walker.lamp, page.evaluate("vibrations")) == ("green", 1)
    assert walker.instruction != instruction
    assert walker.instruction in page.text_content("#announcer")
    message = walker.message
    page.clock.run_for(60_000)
    assert walker.message == message


def test_a_slow_next_step_has_a_minute_before_the_app_counts_as_stopped(walker, page):
    page.evaluate("entry.stored()")
    page.clock.run_for(30_000)
    assert (walker.lamp, walker.message) == ("green", "Saved. Wait for the next step.")
    page.clock.run_for(31_000)
    assert walker.message == "Fieldapp has stopped: start it again. The reading is saved."


def test_a_failure_after_green_does_not_call_the_reading_unsaved(walker, page):
    page.evaluate("entry.stored(), entry.fail()")
    expect(page.locator("#message")).to_have_text("No. The reading is saved.")
    assert walker.lamp == "waiting"


def test_late_word_of_the_write_does_not_light_a_later_step(walker, page):
    walker.answered(lambda: page.evaluate("entry.answer()"))
    walker.tap("1")
    page.evaluate("entry.stored()")
    assert walker.lamp == "off"
