"""Import a walk sheet in the browser."""

from flask import Blueprint, flash, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from fieldapp.formats.phrases import counted
from fieldapp.plants.sites import load_plant
from fieldapp.walks.sheet_import import prepare_import, store_import
from fieldapp.walks.sheets import COLUMNS, read_walks
from fieldapp.web import access, forms
from fieldapp.web.context import get_store
from fieldapp.web.imports import Draft

blueprint = Blueprint("sheets", __name__, url_prefix="/sites/<site_id>/sheets")


@blueprint.route("", methods=["GET", "POST"])
@access.editor
def upload(site_id: str) -> ResponseReturnValue:
    store = get_store()
    plant = load_plant(store, site_id)
    draft, preview = Draft(COLUMNS), None
    with forms.attempt():
        if draft.receive():
            sheets = read_walks(draft.read_table())
            if draft.confirmed:
                done = store_import(store, plant, sheets)
                readings = sum(len(new.readings) for new in done.fresh)
                flash(f"Stored {counted(readings, 'reading')}." if readings else "Already stored.")
                page = url_for("results.walk", site_id=site_id, walk_id=done.walks[-1].id)
                return redirect(page, 303)
            preview = prepare_import(store, plant, sheets)
    return render_template("sheets/upload.html", plant=plant, draft=draft, preview=preview)
