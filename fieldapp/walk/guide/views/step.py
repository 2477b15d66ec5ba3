"""The guided walk: one page, whose step is replaced after everything the technician does."""

from flask import render_template, request, url_for

from fieldapp.errors import InputError, NotFoundError
from fieldapp.plants import tags
from fieldapp.plants.model import Plant
from fieldapp.plants.sites import load_plant
from fieldapp.walk.guide import (
    checkpoints,
    detours,
    finishing,
    keypad,
    live,
    prompts,
    waiting_walks,
)
from fieldapp.walk.guide.actions import Feedback, submit
from fieldapp.walk.guide.practice import simulate
from fieldapp.walk.guide.progress import load_progress
from fieldapp.walk.guide.sketch import sketch
from fieldapp.walk.guide.views.step_form import read_action
from fieldapp.walk.records import WALK
from fieldapp.web import forms
from fieldapp.web.context import get_store, writing_done


def show(site_id: str, walk_id: str) -> str:
    plant = load_plant(get_store(), site_id)
    return render_template(
        "walk/guide/page.html",
        plant=plant,
        step=_step(plant, walk_id, Feedback()),
        number_labels=tags.look_like_currents(get_store(), plant),
    )


def act(site_id: str, walk_id: str) -> dict[str, str]:
    """Any answer but 200 means that the browser must keep the entry and send it again."""
    store, name = get_store(), request.form.get("action", "")
    plant = load_plant(store, site_id)
    try:
        submission_id = forms.text("id", "An id", required=True, max_length=64)
        outcome = submit(store, plant, walk_id, submission_id, forms.text("at"), read_action(name))
    except (InputError, NotFoundError) as error:
        outcome = Feedback("amber", str(error))
    saved = outcome.news_of
    # No friendly tone may come ahead of the warning of back-feed.
    writing_done(green=saved is not None and not saved.guide.so_far.back_feed_unseen)
    if saved:
        outcome = Feedback(outcome.lamp, live.latest_news(saved))
    if not store.log.version_id(WALK, site_id, walk_id):  # discarded, perhaps in another tab
        return {"go": url_for("home.site", site_id=site_id)}
    answer = {"html": _step(plant, walk_id, outcome, wrapping_up=name == "wrap_up")}
    if name == "finish" and outcome.lamp == "off":
        answer["go"] = url_for("results.walk", site_id=site_id, walk_id=walk_id)
    return answer


def _step(plant: Plant, walk_id: str, outcome: Feedback, *, wrapping_up: bool = False) -> str:
    store = get_store()
    progress = load_progress(store, plant, walk_id)
    step, walk, place = progress.step, progress.log.walk, prompts.place_of(progress)
    shared = {"plant": plant, "progress": progress, "walk": walk, "outcome": outcome}
    shared |= {"place": place, "undoable": detours.undoable(progress)}
    shared["can_discard"] = detours.can_discard(progress)
    if walk.state != "walking" or wrapping_up or step.purpose == "finish":
        shared["sent_back"] = waiting_walks.sent_back_comment(store, progress.log.fact)
    if walk.state != "walking":
        return render_template("walk/guide/resting.html", **shared)
    if wrapping_up or step.purpose == "finish":
        return render_template(
            "walk/guide/finish.html", left=finishing.loose_ends(store, progress), **shared
        )
    if step.purpose == "unsteady_sun":
        return render_template("walk/guide/unsteady_sun.html", **shared)
    prompt, labels = prompts.prompt_for(progress), prompts.clamp_labels(progress)
    return render_template(
        "walk/guide/step.html",
        step=step,
        prompt=prompt,
        labels=labels,
        captions=prompts.telling_parts(labels, 11),
        drawing=sketch(progress, live.verdicts(progress), place, prompt.instruction),
        keypad=keypad.point_rule(progress),
        target=checkpoints.target_position(progress),
        skips=detours.skip_choices(progress),
        simulated=simulate(progress) if walk.practice else None,
        **shared,
    )
