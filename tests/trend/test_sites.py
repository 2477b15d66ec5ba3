"""A site's stored trend: files, summaries and findings, on devices with and without the logs."""

import io
from dataclasses import replace
from datetime import date

import pytest
from pypdf import PdfReader

from fieldapp.demo.trend import add_examples
from fieldapp.diagnosis import site_findings, unit_dossier
from fieldapp.formats.document import Paragraph
from fieldapp.formats.logger import LoggerFile
from fieldapp.methods.trend.simulate import Plant, simulate
from fieldapp.plants.model import SITE
from fieldapp.store import open_store
from fieldapp.trends import logs
from fieldapp.trends.background import catch_up
from fieldapp.trends.results import SiteTrend, ranking, save_settings
from fieldapp.web import create_app
from tests.sync.fleet import join, sync

HOT = Plant(hot_dip_pct=6, wind=0.05, dust_pct_per_day=0.01, faults=False)
TABLE = b"time,ch1,ch2,power\n2024-06-13 12:00,800,25,5.5\n"


def add_log(store, plant, simulated=HOT, **options):
    file = LoggerFile(simulate(simulated, 1, **{"days": 800, "step_min": 20, **options}).log())
    save_settings(store, plant.id, simulated.settings)
    fact = logs.add_samples(store, plant.id, "log.csv", file, logs.Choices())
    SiteTrend(store, plant.id).publish()
    return fact


def standing(store, plant):
    return [(t.finding.verdict, t.status) for t in site_findings(store, plant.id)]


@pytest.fixture
def fleet(store, tmp_path):
    """A server and a second tablet. Both tablets are paired with it."""
    with open_store(tmp_path / "server") as server, open_store(tmp_path / "other") as other:
        join(store, server, "first")
        join(other, server, "second")
        yield server, other


def test_a_file_imported_twice_adds_nothing_and_read_another_way_replaces_itself(store, plant):
    choices = logs.Choices({"irradiance": 1})
    assert logs.import_file(store, plant.id, "a.csv", TABLE, choices)[1]
    assert not logs.import_file(store, plant.id, "copy of a.csv", TABLE, choices)[1]
    again = replace(choices, units={"power": "kW"}, shift_min=60)
    assert logs.import_file(store, plant.id, "a.csv", TABLE, again)[1]

    (file,) = logs.log_files(store, plant.id)
    power = logs.load_log(store, [file.value])["power"]
    assert (power.values[0], power.times_s[0] % 86_400) == (5500, 13 * 3600)
    assert logs.original_of(store, file.value) == TABLE


def test_columns_and_units_are_remembered_by_header(store, plant):
    choices = logs.Choices({"irradiance": 1, "air": 2}, {"power": "kW"})
    files = [logs.import_file(store, plant.id, "a.csv", TABLE, choices)[0]]
    moved = logs.remembered(files, b"time,power,new,ch2,ch1\n2024-07-01 12:00,1,2,3,4\n")
    assert moved.columns == {"time": 0, "power": 1, "air": 3, "irradiance": 4}
    assert moved.units == {"power": "kW"}
    assert logs.remembered(files, b"time,poa\n2024-07-01 12:00,1\n") is None


def test_the_samples_stay_out_of_the_record_log(store, plant):
    before = store.records.last_seq()
    add_log(store, plant)
    records = list(store.records.at(range(before + 1, store.records.last_seq() + 1)))
    assert sum(len(record.body) for record in records) < 2500
    assert not any(record.files for record in records)
    assert sum(len(record.bulk_files) for record in records) == 1


def test_logs_go_up_and_only_the_result_comes_down(store, plant, fleet):
    server, other = fleet
    samples = add_log(store, plant).value.samples
    sync(store, server)
    sync(other, server)

    assert server.attachments.has(samples)
    assert not other.attachments.has(samples)
    assert SiteTrend(other, plant.id).summary() == SiteTrend(server, plant.id).summary()
    assert standing(other, plant) == [("hot spots likely", "open")]
    dossier = unit_dossier(other, plant, plant.units[0].id)
    assert any("Output dips" in block.text for block in dossier if type(block) is Paragraph)
    client = create_app(other.folder).test_client()
    page = client.get(f"/sites/{plant.id}/trend").text
    assert "kept on the server" in page
    assert "<svg" in page
    assert client.get(f"/sites/{plant.id}/trend/report.pdf").status_code == 200
    assert client.get(f"/sites/{plant.id}/trend/intervals.csv").status_code == 404


def test_the_server_analyses_files_that_no_one_tablet_holds(store, plant, fleet):
    server, other = fleet
    add_log(store, plant, days=300)
    sync(store, server)
    sync(other, server)
    add_log(other, plant, days=500, start=date(2021, 10, 1))
    sync(other, server)
    assert standing(other, plant) == []

    catch_up(server)
    for tablet in (store, other):
        sync(tablet, server)
        assert standing(tablet, plant) == [("hot spots likely", "open")]


def test_devices_that_analyse_the_same_files_do_not_conflict(store, plant, fleet):
    server, _ = fleet
    add_log(store, plant)
    save_settings(store, plant.id, replace(HOT.settings, min_dip_pct=10))
    sync(store, server)
    catch_up(server)
    catch_up(store)
    sync(store, server)
    assert server.records.conflicts() == []
    assert standing(server, plant) == []  # withdrawn, not cleared: there is no newer data


def test_a_finding_keeps_its_identity_until_newer_data_clears_it(store, plant):
    add_log(store, plant)
    (first,) = site_findings(store, plant.id)
    add_log(store, plant, days=900)
    assert [t.finding.id for t in site_findings(store, plant.id)] == [first.finding.id]

    repaired = add_log(store, plant, replace(HOT, hot_dip_pct=0), days=1000)
    assert standing(store, plant) == [("hot spots likely", "cleared")]
    logs.remove_file(store, plant.id, repaired.id)
    assert standing(store, plant) == [("hot spots likely", "open")]
    for file in logs.log_files(store, plant.id):
        logs.remove_file(store, plant.id, file.id)
    assert standing(store, plant) == ranking(store) == []


def test_steep_decline_costs_what_was_lost_beyond_normal_ageing(store, plant):
    add_log(store, plant, replace(HOT, hot_dip_pct=0, rate_pct_per_year=-3), days=731)
    (tracked,) = site_findings(store, plant.id)
    assert tracked.finding.loss_w == pytest.approx(100_000 * 0.02 * 2, rel=0.1)


def test_the_report_holds_the_result_the_settings_and_the_name_as_typed(store, plant, client):
    name = "<b>Süd/Ł =1+1 O'Neil"
    store.log.put(SITE, replace(plant.site, name=name), site=plant.id, subject=plant.id)
    add_log(store, plant)
    pdf = client.get(f"/sites/{plant.id}/trend/report.pdf").data
    text = " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)
    for wanted in (name, "hottest months", "95 % interval", "NOCT 45", "Night", "log.csv"):
        assert wanted in text
    assert "<b>Süd" not in client.get("/trends").text


def test_the_demo_has_a_healthy_plant_hot_spots_and_pid(store, plant):
    add_examples(store, plant)
    patterns = {site.name: site.summary.patterns for site in ranking(store)}
    assert next(iter(patterns)) == "Logger example: PID (simulated)"
    assert patterns == {
        "Logger example: PID (simulated)": ("abnormal_decline", "pid"),
        "Logger example: hot spots (simulated)": ("hot_spots",),
        "Logger example: healthy (simulated)": (),
        plant.site.name: (),
    }
