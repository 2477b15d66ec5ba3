import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

from fieldapp.cli import cli


@pytest.fixture
def files(tmp_path, module, csv_of):
    texts = {
        "ref": csv_of(module),
        "weak": csv_of(replace(module, isc_a=module.isc_a * 0.9), temperature=54),
        "noted": csv_of(module, above="Irradiance,850\nCell temperature,50\n"),
        "few": csv_of(module, points=5),
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return {name: str(tmp_path / f"{name}.csv") for name in texts}


@pytest.fixture
def against(files, calibration):
    return [
        *("--reference", files["ref"], "--ref-isc", calibration.isc_a),
        *("--ref-voc", calibration.voc_v, "--ref-pmp", calibration.pmp_w),
    ]


def analyze(*arguments):
    common = ["analyze", "iv", "--beta", "-0.31", "--gamma", "-0.39"]
    return CliRunner().invoke(cli, [*common, *map(str, arguments)], catch_exceptions=False)


def test_one_json_line_per_test_curve(fieldapp_command, files, against, calibration):
    done = fieldapp_command(
        *("analyze", "iv", files["weak"], files["noted"], *against, "--beta", "-0,31"),
        *("--gamma", -0.39, "--t-back", 52, "--t-back", 48, "--t-back-ref", 48, "--json"),
    )
    weak, sound = map(json.loads, done.stdout.splitlines())
    assert weak["irradiance_w_m2"] == pytest.approx(850 * 1.0125, abs=0.1)
    assert weak["temperature_c"] == pytest.approx(54, abs=0.5)
    assert weak["pmp_stc_w"] == pytest.approx(0.905 * calibration.pmp_w, rel=0.005)
    assert weak["uncertainty"] == pytest.approx(0.027 * weak["pmp_stc_w"], rel=0.05)
    assert weak["flags"] == ["low_isc"]
    assert sound["pmp_stc_w"] == pytest.approx(calibration.pmp_w, abs=0.001)


def test_the_table_has_verdicts_and_the_warning_about_backs(files, against):
    output = analyze(files["weak"], *against, "--nameplate", 290, "--age", 11).stdout
    assert "Fail (290.0 W)  Too close to call (261.0 W)" in output
    assert "equally warm" in output


def test_without_a_reference(files, calibration):
    measured = ("--irradiance", 850, "--temperature", 50)
    for arguments in ([files["noted"]], [files["ref"], *measured]):
        result = json.loads(analyze(*arguments, "--cells", 60, "--json").stdout)
        assert result["pmp_stc_w"] == pytest.approx(calibration.pmp_w, rel=0.005)
        assert result["procedure_4"]["pmp_w"] == pytest.approx(calibration.pmp_w, rel=0.01)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--gamma", -0.0039], "100 times too small"),
        (["--beta", 0.31], "wrong sign"),
        (["--ref-isc", 9600], "mA"),
        (["--t-back", 50], "both the test module and the reference"),
        (["--t-back", 122, "--t-back-ref", 118], "between -40 and 100"),
        (["--irradiance", 800], "leave out --irradiance"),
        (["--age", 3], "--nameplate is needed"),
    ],
)
def test_refusals(files, against, more, cause):
    done = analyze(files["weak"], *against, *more)
    assert (done.exit_code != 0, done.stdout) == (True, "")
    assert cause in done.stderr


def test_a_bad_file_is_named_and_nothing_is_printed(files, against):
    done = analyze(files["weak"], files["few"], *against, "--json")
    assert (done.exit_code, done.stdout) == (1, "")
    assert "few.csv: The curve has too few points" in done.stderr
