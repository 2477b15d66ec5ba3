"""The walk's least-squares problem, for callers who want numpy arrays. The walk uses `_rows`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fieldapp.methods.walk._ratios import FEWEST_SAMPLES, Ratio
from fieldapp.methods.walk._rows import AS_STATED, MISMATCH_SD, Fit, Rows
from fieldapp.methods.walk.liveness import Survey
from fieldapp.methods.walk.model import Clamps, ErrorSizes, Floats, Reading

__all__ = ["CLAMP_TERMS", "FEWEST_SAMPLES", "MISMATCH_SD", "WIDTH", "Fit", "Network"]

WIDTH = 3  # variables in a row: two units and the mismatch
CLAMP_TERMS = slice(2, WIDTH)


class Network(Rows):
    """A row observes the sum of its `coefficients` times the variables in its `columns`."""

    def __init__(
        self,
        readings: Sequence[Reading],
        found: Survey,
        clamps: Clamps,
        roots: Sequence[str],
        *,
        errors: ErrorSizes = AS_STATED,
        ratios: Mapping[int, Ratio] | None = None,
    ) -> None:
        super().__init__(readings, found, clamps, roots, errors=errors, ratios=ratios)
        self.coefficients: Floats = np.tile([1.0, -1.0, 1.0], (len(self.columns), 1))
        vars(self).update(
            columns=np.array(self.columns, np.intp).reshape(-1, WIDTH),
            observed=np.array(self.observed),
            weights=np.array(self.weights),
        )

    def fit(self) -> Fit:
        arrays: list[Any] = [np.array(figures) for figures in vars(super().fit()).values()]
        return Fit(*arrays)
