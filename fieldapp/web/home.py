"""The home page and a site's overview."""

from flask import Blueprint, render_template

from fieldapp.plants.sites import load_plant
from fieldapp.web import access
from fieldapp.web.context import get_store

blueprint = Blueprint("home", __name__)


@blueprint.get("/healthz")
@access.public
def health() -> dict[str, str]:
    return {"status": "ok"}


@blueprint.get("/")
@access.reader
def index() -> str:
    return render_template("base.html")


@blueprint.get("/sites/<site_id>")
@access.reader
def site(site_id: str) -> str:
    return render_template("site.html", plant=load_plant(get_store(), site_id))
