import json

import numpy as np
import pytest
from click.testing import CliRunner

from fieldapp.cli import cli
from fieldapp.methods.thermal.model import Layout
from fieldapp.methods.thermal.simulation import Shot, photograph, strips
from tests.thermal.flir_files import container, jpeg, picture

MODULE = "--cells 6x9 --diodes 3 --area 1.314"


def run(*arguments, options=""):
    done = CliRunner().invoke(cli, [*map(str, arguments), *options.split()])
    assert done.exception is None or isinstance(done.exception, SystemExit), done.exception
    return done


@pytest.fixture
def spot(tmp_path):
    celsius = np.full((60, 90), 30.0)
    celsius[20:32, 30:48] = 54
    (tmp_path / "spot.jpg").write_bytes(jpeg(container(celsius)))
    return tmp_path / "spot.jpg"


def test_the_known_case_from_a_flir_file(fieldapp_command, spot, tmp_path):
    options = f"{MODULE} --t-ref 30 --u-pv 28,07 --json".split()
    answer = json.loads(fieldapp_command("analyze", "thermal", spot, *options).stdout)
    assert (answer["fault"], answer["failed_diodes"], answer["warnings"]) == ("hot_spot", 0, [])
    assert answer["hot_fraction"] == pytest.approx(0.04, abs=1e-4)
    assert answer["loss_w"] == pytest.approx(35.4, abs=0.05)
    assert answer["zones"][0]["cells"] == pytest.approx(2.16, abs=0.01)
    assert not (tmp_path / "data").exists()


def test_typed_zones_as_a_table():
    options = "--zone 54:2.16 --t-ref 30 --irradiance 684 --t-air 9.2 --power 131.7"
    text = run("analyze", "thermal", options=f"{MODULE} {options} --rated-power 205.4").stdout
    assert "28.07 W/(m² K)" in text
    assert "About 35.4 W, which is 17.2\xa0% of the rated 205.4 W" in text


def test_a_reference_in_the_same_image_and_no_power_given(tmp_path):
    layout = Layout(6, 9)
    shot = photograph(layout, 41, strips(layout, [0, 1], 4), Shot(), np.random.default_rng(0))
    (tmp_path / "two.jpg").write_bytes(jpeg(container(shot.celsius, encoding="swapped png")))
    module, healthy = (
        ",".join(map(str, np.ravel(c))) for c in (shot.corners, shot.reference_corners)
    )
    options = f"{MODULE} --corners {module} --ref-corners {healthy} --json"
    answer = json.loads(run("analyze", "thermal", tmp_path / "two.jpg", options=options).stdout)
    assert (answer["fault"], answer["failed_diodes"], answer["loss_w"]) == ("bypass_diode", 2, None)
    assert answer["t_ref_c"] == pytest.approx(41, abs=0.1)


def test_convert_prints_bare_temperatures(spot):
    rows = np.loadtxt(run("convert", "thermal", spot).stdout.splitlines(), delimiter=",")
    assert rows.shape == (60, 90)
    assert (rows[0, 0], rows[25, 40]) == pytest.approx((30, 54), abs=0.01)


def test_modules_seen_from_a_drone_have_too_few_pixels(shared_data):
    options = "--cells 6x10 --t-ref 45 --corners 300,200,318,200,318,230,300,230 --json"
    done = run("analyze", "thermal", shared_data / "thermal/pv_plant_drone.jpg", options=options)
    assert any("3 pixels per cell" in warning for warning in json.loads(done.stdout)["warnings"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--t-ref 30 --corners 0,0,90,60,90,0,0,60", "crossed"),
        ("--t-ref 30 --corners 0,0,90", "eight numbers"),
        ("--t-ref 303", "between -50 and 110 °C"),
        ("--t-ref nan", "not a number"),
        ("--t-ref 30 --cells 54", "like 6x9"),
        ("--t-ref 30 --diodes 0", "diodes"),
        ("--t-ref 30 --area 13140", "area"),
        ("--t-ref 30 --emissivity 85", "Emissivity"),
        ("--t-ref 30 --threshold warm=3", "hot_k"),
        ("--t-ref 30 --zone 54:2", "either an IMAGE"),
        ("", "--t-ref"),
    ],
)
def test_refusals(spot, options, message):
    done = run("analyze", "thermal", spot, options=f"{MODULE} {options}")
    assert done.exit_code and not done.stdout and message in done.stderr


def test_a_plain_photo(spot):
    spot.write_bytes(picture("JPEG"))
    done = run("convert", "thermal", spot)
    assert done.exit_code and "not temperatures" in done.stderr
