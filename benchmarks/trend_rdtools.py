"""RdTools' sensor-based year-on-year analysis of a simulated log: the yardstick of trend_speed.

Run by path, with the log and the nameplate in kW, by an interpreter that need not have Fieldapp.
"""

import sys
import warnings


def main(path: str, nameplate_kw: str) -> None:
    import pandas as pd
    import rdtools

    warnings.simplefilter("ignore")
    table = pd.read_csv(path, index_col=0, parse_dates=True).tz_localize("UTC")
    table = table.mask(table.abs() > 1e9).mask(table == -9999)
    step = table.index.to_series().diff().median()
    table = table.asfreq(step)
    irradiance, power, air = (table[column] for column in table.columns)
    analysis = rdtools.TrendAnalysis(
        power,
        irradiance,
        temperature_ambient=air.interpolate(limit=4),
        gamma_pdc=-0.004,
        power_dc_rated=1000 * float(nameplate_kw),
        temperature_model="open_rack_glass_polymer",
    )
    analysis.sensor_analysis(analyses=["yoy_degradation"])
    print(analysis.results["sensor"]["yoy_degradation"]["p50_rd"])


if __name__ == "__main__":
    main(*sys.argv[1:])
