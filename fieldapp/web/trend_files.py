"""Importing logger files, one per request so that a long batch shows its progress."""

import json
from dataclasses import asdict, dataclass, field

from flask import Blueprint, Response, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.errors import InputError
from fieldapp.formats import logger
from fieldapp.formats.grid import LOG_LIMITS
from fieldapp.formats.phrases import counted
from fieldapp.plants.model import Plant
from fieldapp.plants.sites import load_plant
from fieldapp.store import codec
from fieldapp.trends import logs
from fieldapp.trends.records import LOG_FILE
from fieldapp.trends.results import SiteTrend
from fieldapp.web import access, forms
from fieldapp.web.context import get_store
from fieldapp.web.downloads import download
from fieldapp.web.imports import Draft, keep_upload, kept_upload

blueprint = Blueprint("files", __name__, url_prefix="/sites/<site_id>/trend/files")

_LONGEST_SHIFT_MIN = 24 * 60


@dataclass
class Batch:
    """The state of an import, which travels in a hidden field."""

    waiting: list[tuple[str, str]]  # upload token and file name; the first is in hand
    added: int = 0
    held: int = 0
    skipped: int = 0
    models: list[str] = field(default_factory=list)  # files whose reading holds for their like

    @property
    def done(self) -> int:
        return self.added + self.held + self.skipped

    @property
    def total(self) -> int:
        return self.done + len(self.waiting)

    @property
    def text(self) -> str:
        return json.dumps(asdict(self))


@blueprint.get("")
@access.reader
def index(site_id: str) -> str:
    store = get_store()
    return render_template(
        "trend/files.html",
        plant=load_plant(store, site_id),
        files=sorted(logs.log_files(store, site_id), key=lambda file: file.value.first_day)[::-1],
        is_here=store.attachments.has,
    )


@blueprint.post("")
@access.editor
def upload(site_id: str) -> ResponseReturnValue:
    plant = load_plant(get_store(), site_id)
    with forms.attempt():
        named = {file: file.filename for file in request.files.getlist("files") if file.filename}
        if not named:
            raise InputError("Choose one or more logger files first.", field="files")
        return _next(plant, Batch([(keep_upload(f.read()), n[:200]) for f, n in named.items()]))
    return index(site_id)


@blueprint.post("/read")
@access.editor
def read(site_id: str) -> ResponseReturnValue:
    """Import the file in hand if it is confirmed or like a confirmed one, or else preview it."""
    store = get_store()
    plant, batch = load_plant(store, site_id), _batch()
    if forms.flag("skip"):
        batch.skipped += 1
        batch.waiting.pop(0)
        return _next(plant, batch)
    draft, choices = Draft(logger.COLUMNS, LOG_LIMITS), logs.Choices()
    known, previewed = None, "previewed" in request.form
    with forms.attempt():
        data = kept_upload(batch.waiting[0][0])
        draft.columns = logger.columns_for(data)
        files = logs.log_files(store, site_id)
        model = logs.remembered([f for f in files if f.id in batch.models], data, exactly=True)
        known = model or logs.remembered(files, data)
        choices = known or choices
        draft.mapping, draft.day_first = dict(choices.columns), choices.day_first
        draft.receive()
        if previewed:
            choices = _read_choices(draft)
        with draft.asking():
            if draft.confirmed or (model and not previewed):
                file, new = logs.import_file(store, site_id, draft.filename, data, choices)
                batch.added, batch.held = batch.added + new, batch.held + (not new)
                batch.models += [file.id] if forms.flag("same") else []
                batch.waiting.pop(0)
                return _next(plant, batch)
            if draft.layout:
                draft.layout.check(draft.columns)
    return render_template(
        "trend/preview.html",
        plant=plant,
        batch=batch,
        draft=draft,
        choices=choices,
        previewed=previewed,
        remembered=known is not None,
        units={key: [(unit, unit) for unit in units] for key, units in logger.UNITS.items()},
    )


@blueprint.post("/<file_id>/remove")
@access.editor
def remove(site_id: str, file_id: str) -> ResponseReturnValue:
    logs.remove_file(get_store(), site_id, file_id)
    SiteTrend(get_store(), site_id).publish()
    flash("The file no longer counts towards the trend.")
    return redirect(url_for(".index", site_id=site_id))


@blueprint.get("/<file_id>")
@access.reader
def original(site_id: str, file_id: str) -> Response:
    file = get_store().log.require(LOG_FILE, site_id, file_id).value
    return download(logs.original_of(get_store(), file), file.filename)


def _batch() -> Batch:
    try:
        batch = codec.decode(json.loads(request.form.get("batch", "")), Batch)
    except ValueError:
        batch = Batch([])
    if not batch.waiting or batch.waiting[0][0] != request.form.get("upload"):
        raise InputError("This import has lost its place. Choose the files again.")
    return batch


def _read_choices(draft: Draft) -> logs.Choices:
    units = {
        key: unit
        for key, options in logger.UNITS.items()
        if (unit := request.form.get(f"unit_{key}", "")) in options
    }
    shift = forms.optional_integer("shift", "The clock", -_LONGEST_SHIFT_MIN, _LONGEST_SHIFT_MIN)
    return logs.Choices(draft.mapping, units, draft.day_first, shift or 0)


def _next(plant: Plant, batch: Batch) -> ResponseReturnValue:
    if batch.waiting:
        return render_template("trend/progress.html", plant=plant, batch=batch)
    trend = SiteTrend(get_store(), plant.id)
    trend.publish()
    flash(
        f"{counted(batch.added, 'logger file')} added"
        + (f", {batch.held} already there" if batch.held else "")
        + (f", {batch.skipped} skipped." if batch.skipped else ".")
    )
    page = "trend.settings.edit" if trend.files and not trend.settings else "trend.index"
    return redirect(url_for(page, site_id=plant.id))
