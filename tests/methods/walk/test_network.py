"""A program written for 1.0.0 does arithmetic on the network's arrays."""

import numpy as np
import pytest

from fieldapp.methods.walk import graph
from fieldapp.methods.walk.blunders import snoop
from fieldapp.methods.walk.liveness import survey
from fieldapp.methods.walk.model import DEFAULT_CLAMPS, Reading
from fieldapp.methods.walk.network import CLAMP_TERMS, WIDTH, Network

AMPERES = {"a": 8.0, "b": 6.0, "c": 8.0}
READINGS = [Reading(x, y, AMPERES[x], AMPERES[y]) for x, y in ("aa", "ab", "cb", "ca", "ac")]


def network_of(readings):
    found = survey(readings, DEFAULT_CLAMPS)
    return Network(readings, found, DEFAULT_CLAMPS, ["a"]), graph.cycles(readings, found.links)


def test_its_fit_is_the_least_squares_solution_of_its_arrays():
    network, _ = network_of([*READINGS, Reading("b", "c", 6.02, 7.97)])
    network.weights[[network.row_of[1]]] *= 0.5
    fit = network.fit()
    assert network.columns.shape == network.coefficients.shape == (len(network.observed), WIDTH)
    terms = network.coefficients * fit.values[network.columns]
    assert network.observed - terms.sum(axis=1) == pytest.approx(fit.residuals)
    assert terms[:, CLAMP_TERMS].sum(axis=1) == pytest.approx(fit.clamp_terms)
    pulls = network.coefficients * (network.weights * fit.residuals)[:, None]
    by_variable = np.bincount(network.columns.ravel(), pulls.ravel())
    assert by_variable[1:] == pytest.approx(0, abs=1e-6)
    a, b = fit.values[[network.variable_of[unit] for unit in "ab"]]
    assert np.exp(b - a) == pytest.approx(0.75, abs=0.005)


def test_snooping_sets_a_blunder_aside_and_gives_arrays():
    readings = [*READINGS, Reading("a", "c", 8.0, 6.0), Reading("a", "c", 8.0, 8.0)]
    network, loops = network_of(readings)
    state = snoop(readings, network, loops, 2)
    assert state.set_aside == {5}
    assert abs(state.fit.residuals[network.weights > 0]).max() < 1e-6
