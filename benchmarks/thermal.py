"""Fault types on simulated modules, and the time that one image takes."""

import io
import statistics
import timeit
from collections import Counter
from dataclasses import dataclass

import numpy as np
from PIL import Image

from benchmarks.harness import Figure, report
from fieldapp.formats.thermal.matrix import matrix_csv
from fieldapp.inspections.evaluation import Setup, evaluate
from fieldapp.methods.thermal.analysis import analyse_image, reference_from
from fieldapp.methods.thermal.model import Fault, Healthy, Layout, Result
from fieldapp.methods.thermal.simulation import Picture, Shot, photograph, planted

FAULTS: tuple[Fault, ...] = ("none", "hot_spot", "bypass_diode", "whole_module")
LAYOUTS = (
    Layout(6, 9, 3, 1.314),
    Layout(6, 10, 3, 1.46),
    Layout(6, 12, 3, 1.75),
    Layout(6, 20, 3, 1.46),
    Layout(6, 24, 3, 1.75),
    Layout(4, 9, 2, 0.876),
)
U_PV = 28.0
FINGER_PX = 1.0  # standard deviation of a marked corner


@dataclass(frozen=True)
class Trial:
    fault: Fault
    diodes: int
    heat_w: float
    result: Result

    @property
    def right(self) -> bool:
        return (self.result.fault, self.result.failed_diodes) == (self.fault, self.diodes)


def trial(fault: Fault, seed: int) -> Trial:
    rng = np.random.default_rng([seed, FAULTS.index(fault)])
    layout = LAYOUTS[rng.integers(len(LAYOUTS))]
    patches, diodes = planted(fault, layout, rng)
    shot = Shot(
        size=(320, 240) if rng.random() < 0.85 else (640, 512),
        fill=rng.uniform(0.7, 0.95),
        roll_deg=90 * rng.integers(4) + rng.uniform(-15, 15),
        tilt_deg=(rng.uniform(-30, 30), rng.uniform(-28, 28)),
        blur_px=rng.uniform(0.4, 1.3),
        noise_k=rng.uniform(0.05, 0.5),
        gradient_k=rng.uniform(0, 1),
        frame_k=rng.uniform(-10, 4),
        ground_k=rng.uniform(-25, 20),
        ground_uneven_k=rng.uniform(0, 8),
        stuck_pixels=int(rng.integers(6)),
    )
    picture = photograph(layout, rng.uniform(-5, 65), patches, shot, rng, rng.uniform(0, 6))
    heat_w = sum(p.width * p.length * p.rise_k for p in patches) / layout.cells
    return Trial(fault, diodes, U_PV * layout.area_m2 * heat_w, analyse(picture, layout, rng))


def analyse(picture: Picture, layout: Layout, rng: np.random.Generator) -> Result:
    """As in the field: both modules are marked by finger, and the reference is measured."""
    height, width = picture.celsius.shape
    corners, reference = (
        np.clip(rng.normal(exact, FINGER_PX), 0, (width, height)).tolist()
        for exact in (picture.corners, picture.reference_corners)
    )
    healthy = Healthy(reference_from(picture.celsius, layout, reference).t_ref_c, U_PV)
    return analyse_image(picture.celsius, layout, healthy, corners=corners).result


def large_image_figures() -> list[Figure]:
    """From the file's bytes to the verdict, for a patchwork of hot cells and its reference."""
    rng = np.random.default_rng(3)
    layout = LAYOUTS[3]
    patches = max((planted("whole_module", layout, rng)[0] for _ in range(8)), key=len)
    picture = photograph(layout, 40, patches, Shot((640, 512), 0.98, noise_k=0.4), rng)
    setup = Setup(layout, corners=picture.corners, reference_corners=picture.reference_corners)
    tiff = io.BytesIO()
    Image.fromarray(picture.celsius.astype(np.float32)).save(tiff, "TIFF")

    def seconds(file: bytes) -> float:
        return statistics.median(timeit.repeat(lambda: evaluate(setup, file, None), number=1))

    matrix = matrix_csv(picture.celsius).encode()
    return [
        Figure("Thermal: 640x512 TIFF read and analysed", seconds(tiff.getvalue()), "s", 0.5),
        Figure("Thermal: the same as a CSV matrix", seconds(matrix), "s", 0.5),
    ]


def run(each: int = 200) -> list[Figure]:
    trials = [trial(fault, 10_000 + seed) for fault in FAULTS for seed in range(each)]
    right = Counter(t.fault for t in trials if t.right)
    errors = [
        abs(t.result.loss_w / t.heat_w - 1) for t in trials if t.fault == "hot_spot" and t.right
    ]
    return [
        Figure(
            f"Thermal: fault type right, {len(trials)} simulated modules",
            100 * right.total() / len(trials),
            "%",
            at_least=95,
        ),
        *(
            Figure(f"Thermal: {fault.replace('_', ' ')} right", 100 * right[fault] / each, "%")
            for fault in FAULTS[1:]
        ),
        Figure("Thermal: healthy flagged", 100 - 100 * right["none"] / each, "%", at_most=2),
        Figure("Thermal: hot-spot heat, median error", 100 * statistics.median(errors), "%"),
        *large_image_figures(),
    ]


if __name__ == "__main__":
    report(run())
