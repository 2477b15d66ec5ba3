"""The app in Chromium, with 5,000 strings and 20,000 simulated readings stored. Linux only."""

import json
import os
import random
import signal
import tempfile
import threading
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.bare_chromium import BareChromium
from benchmarks.harness import Figure, free_port, p95, report, running
from fieldapp.accounts import pairing
from fieldapp.plants.layouts import read_layout
from fieldapp.plants.model import Plant, Site
from fieldapp.plants.revisions import create_site
from fieldapp.store import open_store
from fieldapp.walk.records import READING
from tests.browser_app.driving import ROBOT, labels
from tests.browser_app.other_browsers import INNER
from tests.review.office import add_walk

READINGS = 20_000
UNSENT = "parseInt(document.getElementById('walk-line').innerText.replace(',', ''))"
DOWNLOADED = """(async () => {
  const { id, files } = await (await fetch("release.json")).json();
  return ["", "sw.js", "release.json", ...Object.keys(files).map((n) => `releases/${id}/${n}`)];
})()"""
SLOWDOWN = """(() => {
  const start = performance.now();
  let running = 0;
  for (let last = start, now; (now = performance.now()) < start + 1000; last = now) {
    if (now - last < 0.25) running += now - last;
  }
  return 1000 / running;
})()"""


class Times(NamedTuple):
    """From the key that saves, until the page is laid out."""

    lamp_ms: list[float]
    step_ms: list[float]


def take_readings(tablet: BareChromium, count: int) -> Times:
    reads = [tablet.evaluate("robot.step()") for _ in range(count)]
    assert {read["lamp"] for read in reads} == {"green"}
    return Times([read["lamp_ms"] for read in reads], [read["step_ms"] for read in reads])


def shares_of(plant: Plant) -> dict[str, float]:
    """Of 100 strings 2 are dead and 5 weak, some close to the limit. Faults cost more work."""
    rng = random.Random(15)

    def share() -> float:
        draw = rng.random()
        return 0 if draw < 0.02 else rng.uniform(0.8, 0.97) if draw < 0.07 else rng.gauss(1, 0.012)

    return {plant.path(unit.id): share() for unit in plant.below(level="string")}


def time_figures(when: str, times: Times, lamp_ms: float) -> list[Figure]:
    count = len(times.lamp_ms)
    return [
        Figure(f"Reading to lamp{when}, p95 of {count}", p95(times.lamp_ms), "ms", at_most=lamp_ms),
        Figure(f"Reading to lamp{when}, slowest", max(times.lamp_ms), "ms"),
        Figure(f"Reading to the next step{when}, p95 of {count}", p95(times.step_ms), "ms"),
    ]


@contextmanager
def slowed_fourfold(tablet: BareChromium) -> Iterator[None]:
    """Stops the whole browser after every 5 ms. Chromium's own throttle leaves out workers.

    Stopping and waking its threads takes time too, so a busy script sets the length of the stops.
    """
    done, stopped_per_run = threading.Event(), 3.0

    def stutter() -> None:
        while not done.is_set():
            start = time.perf_counter()
            time.sleep(0.005)
            os.killpg(tablet.process.pid, signal.SIGSTOP)
            time.sleep(stopped_per_run * (time.perf_counter() - start))
            os.killpg(tablet.process.pid, signal.SIGCONT)

    thread = threading.Thread(target=stutter)
    thread.start()
    try:
        time.sleep(5)  # until the browser has nothing else to do
        stopped_per_run = 4 * 4.4 / slowdown(tablet) - 1  # a tenth over, since the slowdown wanders
        yield
    finally:
        done.set()
        thread.join()


def slowdown(tablet: BareChromium) -> float:
    """The time that passes for each unit of time in which a busy script runs."""
    return float(median(tablet.evaluate(SLOWDOWN) for _ in range(5)))


def tab_memory_mb(tablet: BareChromium) -> tuple[float, float]:
    """Peak of the tab's process, with the worker: whole, and less Chromium's shared code."""
    sizes = []
    for process in tablet.send("SystemInfo.getProcessInfo")["processInfo"]:
        if process["type"] == "renderer":
            status = Path(f"/proc/{process['id']}/status").read_text()
            peak, code = (int(status.split(key)[1].split()[0]) for key in ("VmHWM:", "RssFile:"))
            sizes.append((peak / 1024, (peak - code) / 1024))
    return max(sizes)


def download_mb(tablet: BareChromium, app: str) -> float:
    """As sent, compressed. The shell's own files, fetched before it keeps them, count twice."""
    early = "performance.getEntriesByType('resource').map((entry) => entry.name)"
    addresses = [app + name for name in tablet.evaluate(DOWNLOADED)]
    addresses += [a for a in set(tablet.evaluate(early)) if a.endswith((".js", ".css"))]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    direct.addheaders = [("Accept-Encoding", "gzip")]
    return sum(len(direct.open(address).read()) for address in addresses) / 1e6


def start_s(profile: Path, app: str) -> float:
    """From opening the address, in a browser just started, to the first page's buttons."""
    with BareChromium(profile) as tablet:
        start = time.perf_counter()
        tablet.open(app, "Start a walk")
        return time.perf_counter() - start


def start_walking(tablet: BareChromium, app: str, plant: Plant) -> None:
    new = f"sites/{plant.id}/walks/new?level=string&technician=Technician"
    tablet.open(f"{app}#/tablet/{new}", "Start the walk")
    tablet.press("Start the walk")
    tablet.wait_for_text("Menu")
    settings = {"codes": labels(plant), "shares": shares_of(plant)}
    tablet.evaluate(f"({ROBOT})({json.dumps(settings)})")
    take_readings(tablet, 1)  # the zeros


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name, open_store(Path(name) / "server") as store:
        profile, port = Path(name) / "profile", free_port()
        server, app = ("server", "--data", store.folder), f"http://127.0.0.1:{port}/app/"
        plant = create_site(store, Site("Large"), read_layout("25 x 10 x 20"))
        while (stored := store.log.count(READING, plant.id)) < READINGS:
            add_walk(store, plant, "", days_ago=400 - stored // 100)
        with running(*server, port=port), BareChromium(profile) as tablet:
            start = time.perf_counter()
            assert tablet.visit(f"{app}#pair={pairing.invite(store, 'Tablet', None)}") == "ready"
            set_up_s = time.perf_counter() - start
            first_mb, set_up_mb = download_mb(tablet, app), tab_memory_mb(tablet)[1]
        starts_s = [start_s(profile, app) for _ in range(5)]

        with BareChromium(profile) as tablet:
            start_walking(tablet, app, plant)
            plain = take_readings(tablet, 200)
            with slowed_fourfold(tablet):
                slow, factor = take_readings(tablet, 200), slowdown(tablet)

            unsent = tablet.evaluate(UNSENT)
            add_walk(store, plant, "")  # another tablet's, to come down during the readings
            with running(*server, port=port) as (_, process):
                for thread in Path(f"/proc/{process.pid}/task").iterdir():
                    os.setpriority(os.PRIO_PROCESS, int(thread.name), 19)  # it is not on a tablet
                tablet.evaluate("dispatchEvent(new Event('online'))")
                syncing = take_readings(tablet, 100)
                assert tablet.evaluate(UNSENT) < unsent, "the sync did not run"
            walk_mb, own_mb = tab_memory_mb(tablet)
            start = time.perf_counter()
            tablet.evaluate(f"{INNER}.location = '{app}tablet/sites/{plant.id}'")
            tablet.wait_for_text("Start a walk")
            site_s, site_mb = time.perf_counter() - start, tab_memory_mb(tablet)[1]
    return [
        Figure("Readings stored", stored, at_least=READINGS),
        Figure("First download", first_mb, "MB", at_most=12),
        Figure("From the pairing link to ready, once", set_up_s, "s"),
        Figure("Later start to first page, median of 5", median(starts_s), "s"),
        Figure("Later start to first page, slowest of 5", max(starts_s), "s", at_most=4),
        *time_figures("", plain, 100),
        *time_figures(" with the CPU slowed fourfold", slow, 300),
        Figure("That slowdown, as a busy script saw it", factor, "times", at_least=4),
        *time_figures(" during a sync", syncing, 100),
        Figure("Peak memory of the tab, from start through the walk", own_mb, "MB", at_most=300),
        Figure("The same with Chromium's own code, which all tabs share", walk_mb, "MB"),
        Figure("Peak memory of the tab while setting up, once", set_up_mb, "MB", at_most=300),
        Figure("The site's page, with five walks to analyse first", site_s, "s"),
        Figure("Peak memory of the tab after that page", site_mb, "MB", at_most=300),
    ]


if __name__ == "__main__":
    report(run())
