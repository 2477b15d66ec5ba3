"""The command line as a script sees it, and the page that documents it."""

import json
import math
import re
import shlex
import subprocess
import sys
from datetime import datetime, timedelta

import click
import pytest
from click.testing import CliRunner

from benchmarks.harness import FIELDAPP, ROOT
from fieldapp.cli import cli
from fieldapp.methods.iv.simulation import SimulatedModule
from fieldapp.methods.trend.screening import Reason
from tests.command_reference import PAGE, commands, expected_page

# The lines that scripts were promised, and the keys that each must print.
ANALYSES = {
    "analyze walk walk.csv --plant plant.csv --baseline walk.csv --tolerance 5": (
        "units id relative uncertainty verdict change loss_w clamp_mismatch warnings"
    ),
    "analyze thermal grid.csv --cells 6x9 --diodes 3 --area 1.314 --t-ref 30 --u-pv 28.07 "
    "--corners 0,0,6,0,6,9,0,9": "fault failed_diodes hot_fraction loss_w zones warnings",
    "analyze iv test.csv --reference ref.csv --ref-isc 9.6 --ref-voc 40 --ref-pmp 291 --beta -0.33 "
    "--gamma -0.41 --t-back 50 --t-back-ref 49 --cells 60 --nameplate 290 --age 5": (
        "irradiance_w_m2 temperature_c pmp_stc_w uncertainty warnings"
    ),
    "analyze trend log.csv --nameplate-kw 3.2 --gamma -0.42 --noct 45 --interval 60": (
        "intervals median_ratio rate_pct_per_year rate_interval patterns warnings"
    ),
}
WALK, _, _, TREND = ANALYSES


def _curve(irradiance):
    curve = SimulatedModule().trace(irradiance, 50, 40)
    return ["voltage,current", *map("{},{}".format, curve.voltage_v, curve.current_a)]


def _log():
    yield "time,irradiance,power,air temperature"
    for step in range(300):
        sun = max(0, -1000 * math.cos(step * math.tau / 144))
        moment = datetime.fromisoformat("2025-04-01") + timedelta(minutes=10 * step)
        yield f"{moment},{sun:.1f},{2.6 * sun:.1f},{20 + step % 3}"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a line in a folder that holds a sound file of each kind."""
    files = {
        "walk": ["unit_a,unit_b,current_a,current_b", "1,2,8.1,8.1", "3,2,6.5,8.1", "3,4,6.4,8"],
        "plant": ["box,string,modules,module_wp", *(f"B,{n},20,400" for n in (1, 2, 3, 4))],
        "grid": [f"30,30,{54 if row == 2 else 30},30,30,30" for row in range(9)],
        "test": _curve(840),
        "ref": _curve(850),
        "log": _log(),
    }
    for name, lines in files.items():
        (tmp_path / f"{name}.csv").write_text("\n".join(lines) + "\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FIELDAPP_DATA", str(tmp_path / "from-environment"))

    def invoke(line, fails=False):
        done = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)
        assert bool(done.exit_code) == fails, (line, done.output)
        assert not (fails and done.stdout)
        return done.stderr if fails else done.stdout

    return invoke


def keys_in(value):
    if isinstance(value, dict):
        return set(value).union(*map(keys_in, value.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


def documented(method):
    """The words in backticks under the command's heading, and on a page that it points to."""
    text = PAGE.read_text(encoding="utf-8").split(f"### `analyze {method}`")[1].split("\n#")[0]
    for page in re.findall(r"\]\((\S+\.md)\)", text):
        text += PAGE.with_name(page).read_text(encoding="utf-8")
    return {"warnings", *re.findall(r"`(\w+)`", text)}


def test_the_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == expected_page(), "python -m tests.command_reference"


@pytest.mark.parametrize("line", ANALYSES, ids=lambda line: line.split()[1])
def test_an_analysis_prints_the_promised_keys_and_only_documented_ones(run, tmp_path, line):
    [printed] = run(f"{line} --json").splitlines()
    assert (
        set(ANALYSES[line].split()) <= keys_in(json.loads(printed)) <= documented(line.split()[1])
    )
    assert not run(line).startswith("{")
    assert not (tmp_path / "from-environment").exists()


def test_every_reason_for_leaving_out_an_interval_is_documented():
    assert {reason.name.lower() for reason in Reason if reason} <= documented("trend")


@pytest.mark.parametrize("line", ANALYSES, ids=lambda line: line.split()[1])
def test_impossible_numbers_are_refused(run, line):
    for flag, value in re.findall(r"(--[a-z-]+) (-?[\d.]+)(?!\S)", line):
        for odd in ("nan", "inf", "", "-1000", "9" * 30):
            assert "Error: " in run(line.replace(f"{flag} {value}", f"{flag} '{odd}'"), fails=True)


@pytest.mark.parametrize("line", ANALYSES, ids=lambda line: line.split()[1])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04 cut", "damaged"),
        (None, "direc"),
    ],
)
def test_what_is_no_table_is_refused(run, tmp_path, line, content, cause):
    odd = tmp_path / "odd"
    odd.mkdir() if content is None else odd.write_bytes(content)
    assert cause in run(line.replace(line.split()[2], "odd", 1), fails=True)


def test_numbers_can_be_typed_as_on_a_datasheet(run):
    assert run(TREND.replace("-0.42", "-0,42%/K").replace("3.2", "3200Wp")) == run(TREND)
    assert run(f"{WALK}%") == run(WALK)


def test_what_was_left_out_of_a_file_is_among_the_warnings(run, tmp_path):
    with (tmp_path / "plant.csv").open("a") as plant:
        plant.write("Total,,80,\n")
    assert "plant.csv: Row 6 holds totals" in str(json.loads(run(f"{WALK} --json"))["warnings"])


def test_every_command_that_stores_takes_a_data_folder():
    for path, command in commands():
        options = [p for p in command.params if isinstance(p, click.Option) and "--data" in p.opts]
        stores = path.split()[1] not in ("analyze", "convert")
        assert [option.envvar for option in options] == ["FIELDAPP_DATA"] * stores, path


def test_the_flag_goes_before_the_environment_and_neither_may_be_empty(run, tmp_path):
    run("import walk walk.csv --site A")
    run("import walk walk.csv --site B --data new/folder")
    assert run("export readings").endswith(",A\n")
    assert run("export readings --data new/folder").endswith(",B\n")
    assert "empty" in run("export readings --data ''", fails=True)
    assert "no site" in run("export readings --site ''", fails=True)
    assert "after the command" in run("--data new/folder export readings", fails=True)
    assert not list(tmp_path.glob("*.sqlite"))


def test_a_site_goes_through_its_exports_unchanged(run, tmp_path):
    run("import plant plant.csv --site A")
    run("import walk walk.csv --site A")
    exports = {name: run(f"export {name} --site A") for name in ("plant", "readings")}
    for name, text in exports.items():
        (tmp_path / f"{name}.out").write_text(text)
    for folder in ("from-environment", "other", "other"):
        run(f"import plant plant.out --site A --data {folder}")
        run(f"import walk readings.out --site A --data {folder}")
        assert {n: run(f"export {n} --site A --data {folder}") for n in exports} == exports


@pytest.mark.skipif(sys.platform == "win32", reason="has no /dev/stdin")
def test_a_pipe_can_be_read_and_a_closed_one_ends_quietly():
    command = [*FIELDAPP, "convert", "thermal", "/dev/stdin"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=ROOT, **pipes) as process:
        process.stdin.write((b"30.5;" * 200 + b"\n") * 200)
        process.stdin.close()
        assert process.stdout.read(7) == b"30.500,"
        process.stdout.close()
        assert process.stderr.read() == b""


def test_the_command_line_starts_without_heavy_libraries():
    code = "import sys, fieldapp.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not {"numpy", "flask", "PIL", "openpyxl", "sqlite_utils"} & set(loaded)
