import pytest

from fieldapp.methods.iv.inputs import Calibration, Coefficients, Trace
from fieldapp.methods.iv.keypoints import key_points
from fieldapp.methods.iv.simulation import SimulatedModule


@pytest.fixture(scope="session")
def module():
    return SimulatedModule()


@pytest.fixture(scope="session")
def calibration(module):
    stc = key_points(module.trace(points=400))
    return Calibration(stc.isc_a, stc.voc_v, stc.pmp_w)


@pytest.fixture(scope="session")
def coefficients():
    return Coefficients(gamma_pct_per_k=-0.39, beta_pct_per_k=-0.31, cells=60)


@pytest.fixture(scope="session")
def trace_of():
    def trace(module, irradiance=850, temperature=50, **noted):
        curve = module.trace(irradiance, temperature)
        return Trace(key_points(curve), curve, **noted)

    return trace


@pytest.fixture(scope="session")
def csv_of():
    def text(module, irradiance=850, temperature=50, above="", points=60):
        curve = module.trace(irradiance, temperature, points)
        rows = [f"{v:.4f},{i:.4f}\n" for v, i in zip(curve.voltage_v, curve.current_a, strict=True)]
        return f"{above}voltage,current\n{''.join(rows)}"

    return text
