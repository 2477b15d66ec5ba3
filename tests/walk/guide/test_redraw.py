"""A step that is drawn over another must show nothing of the other, in a real browser."""

from itertools import permutations

from tests.walk.walker import Walker

SAME_AS_FRESH = """async (pairs) => {
  const { redraw } = await import("/static/js/walk/redraw.js");
  const holding = (html) => Object.assign(document.createElement("div"), { innerHTML: html });
  return pairs.map(([before, after]) => {
    const container = holding(before);
    redraw(container, after);
    const dialogs = (holder) => holder.querySelector("#dialogs").innerHTML;
    const fresh = holding(after);
    return container.isEqualNode(fresh) && dialogs(container) === dialogs(fresh);
  });
}"""


def test_any_step_over_any_other_equals_that_step(page, url, plant):
    walker, steps = Walker(page, plant).start(url, "INV1/CB01"), []
    page.on("response", lambda answer: answer.request.method == "POST" and steps.append(answer))
    for _ in range(4):
        walker.step()
    walker.answered(lambda: walker.menu("Pause"))
    shown = [answer.json()["html"] for answer in steps]
    assert len(set(shown)) > 6
    assert all(page.evaluate(SAME_AS_FRESH, [list(pair) for pair in permutations(shown, 2)]))


def test_a_saved_note_is_not_offered_again(page, url, plant):
    walker = Walker(page, plant).start(url, "INV1/CB01")
    walker.menu("Note")
    page.locator("#note textarea").fill("Loose gland")
    walker.click("Save the note")
    walker.menu("Note")
    assert page.locator("#note textarea").input_value() == ""


def test_a_dialog_that_is_opened_again_keeps_what_was_typed(page, url, plant):
    walker = Walker(page, plant).start(url, "INV1/CB01")
    walker.menu("Note")
    page.locator("#note textarea").fill("Loose gland")
    page.get_by_role("button", name="Cancel").click()
    walker.menu("Note")
    assert page.locator("#note textarea").input_value() == "Loose gland"
