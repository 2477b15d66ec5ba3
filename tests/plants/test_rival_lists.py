"""One site, set up differently on two tablets apart."""

from fieldapp.plants.layouts import read_layout
from fieldapp.plants.model import Site
from fieldapp.plants.revisions import create_site
from fieldapp.plants.sites import load_plant
from fieldapp.reviews.audit import keep_version
from fieldapp.store import open_store, versions


def test_the_units_of_the_losing_list_keep_their_names(store, tmp_path):
    mine = create_site(store, Site("Roof"), read_layout("2 boxes x 2 strings"))
    with open_store(tmp_path / "other") as other:
        theirs = create_site(other, Site("Roof"), read_layout("1 box x 3 strings"))
        with store.transaction():
            for record in other.records.after(0, -1):
                store.records.insert(record)
    paths = {unit.id: plant.path(unit.id) for plant in (mine, theirs) for unit in plant.units}
    both = load_plant(store, mine.id)
    assert {unit.id: both.path(unit.id) for unit in both.below()} == paths

    rivals = versions.rivals(store.records.versions("plant_list", mine.id, mine.id))
    own = next(rival for rival in rivals if rival.device == store.device_id)
    keep_version(store, own.id, [rival.id for rival in rivals])
    settled = load_plant(store, mine.id)
    assert list(settled.below()) == list(mine.below())
    assert {unit_id: settled.path(unit_id) for unit_id in paths} == paths
