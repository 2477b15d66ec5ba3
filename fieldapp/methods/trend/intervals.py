"""Cut one quantity's samples into intervals and describe each."""

from dataclasses import dataclass

import numpy as np

from fieldapp.methods.trend.samples import DAY_S, Floats, Ints, Mask, Series, group_medians, groups

TRIM_SHARE = 0.1
_CHUNK_INTERVALS = 1024  # sorting a piece at a time keeps time and memory linear


@dataclass(frozen=True)
class Summary:
    """One entry per interval, NaN or 0 where it has no valid sample. Only `mean` is trimmed."""

    count: Floats
    mean: Floats
    variation: Floats  # standard deviation over mean
    lowest: Floats
    highest: Floats
    coverage: Floats  # samples present over samples due
    erroneous: Mask  # more error values than trimming is meant to absorb
    frozen: Mask
    repeated: Mask


def usual_step_s(series: Series) -> float:
    """The sampling step of the log's coarser days, so that a log whose step changes is all used."""
    if series.times_s.size < 2:
        return 0.0
    _, steps_s = _daily_steps_s(series.times_s)
    return float(np.quantile(steps_s, 0.8, method="lower"))


def summarise(
    series: Series, slots: Ints, interval_s: int, valid: tuple[float, float], frozen_s: int
) -> Summary:
    """Describe the intervals that start at `slots * interval_s`.

    Values outside `valid` are error codes; one that stays the same for `frozen_s` is frozen.
    """
    good = (series.values >= valid[0]) & (series.values <= valid[1])
    errors = _count(series.times_s[~good], slots, interval_s)
    times_s, values = series.times_s, series.values
    if not good.all():
        times_s, values = times_s[good], values[good]

    firsts = np.searchsorted(times_s, slots * interval_s)
    counts = np.searchsorted(times_s, (slots + 1) * interval_s) - firsts
    statistics = np.full((4, slots.size), np.nan)
    filled = np.flatnonzero(counts)
    for at in range(0, filled.size, _CHUNK_INTERVALS):
        chunk = filled[at : at + _CHUNK_INTERVALS]
        statistics[:, chunk] = _describe(values, firsts[chunk], counts[chunk])
    mean, variation, lowest, highest = statistics

    coverage = np.ones(slots.size) * (counts > 0)
    if series.times_s.size > 1:
        days, steps_s = _daily_steps_s(series.times_s)
        step_s = np.interp(slots * interval_s // DAY_S, days, steps_s)
        coverage = counts / np.maximum(interval_s // step_s, 1)
    return Summary(
        count=counts.astype(float),
        mean=mean,
        variation=variation,
        lowest=lowest,
        highest=highest,
        coverage=coverage,
        erroneous=errors > TRIM_SHARE * (errors + counts),
        frozen=_count(_frozen_times_s(times_s, values, frozen_s), slots, interval_s) > 0,
        repeated=_count(np.sort(series.repeated_s), slots, interval_s) > 0,
    )


def _describe(values: Floats, firsts: Ints, counts: Ints) -> Floats:
    """Trimmed mean, variation, lowest and highest of each stretch of `values`."""
    rank = np.arange(counts.max())
    size = counts[:, None]
    inside = rank < size
    rows = np.where(inside, values[np.minimum(firsts[:, None] + rank, values.size - 1)], np.nan)
    rows.sort(axis=1)  # the NaN padding goes last
    cut = (size * TRIM_SHARE).astype(int)
    trimmed = rows.mean(axis=1, where=(rank >= cut) & (rank < size - cut))
    level = np.maximum(np.abs(rows.mean(axis=1, where=inside)), 1e-12)
    highest = rows[np.arange(counts.size), counts - 1]
    return np.array([trimmed, rows.std(axis=1, where=inside) / level, rows[:, 0], highest])


def _count(times_s: Ints, slots: Ints, interval_s: int) -> Ints:
    ends = np.searchsorted(times_s, (slots + 1) * interval_s)
    return ends - np.searchsorted(times_s, slots * interval_s)


def _daily_steps_s(times_s: Ints) -> tuple[Ints, Floats]:
    """Each day's median step, judged on a bounded number of its samples."""
    at = np.arange(0, times_s.size - 1, max(1, times_s.size // 200_000))
    days = times_s[at] // DAY_S
    steps_s = (times_s[at + 1] - times_s[at]).astype(float)
    return days[groups(days)[0]], group_medians(days, steps_s)


def _frozen_times_s(times_s: Ints, values: Floats, frozen_s: int) -> Ints:
    if not values.size:
        return times_s
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    sizes = np.diff(starts, append=values.size)
    frozen = (sizes >= 4) & (times_s[starts + sizes - 1] - times_s[starts] >= frozen_s)
    return times_s[np.repeat(frozen, sizes)]
