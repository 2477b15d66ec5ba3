"""Image filters on numpy alone. A reach is (rows, columns) to either side of a pixel."""

from collections.abc import Iterator

import numpy as np

from fieldapp.methods.thermal.model import Labels, Mask, Pixels

Reach = tuple[int, int]


def shifted(image: Pixels, offset: int, axis: int) -> Pixels:
    """Each pixel's neighbour at `offset`; the border repeats."""
    size = image.shape[axis]
    return image.take((np.arange(size) + offset).clip(0, size - 1), axis=axis)


def _fold(image: Pixels, reach: Reach, combine: np.ufunc) -> Pixels:
    for axis, distance in enumerate(reach):
        folded = image.copy()
        for offset in range(1, distance + 1):
            combine(folded, shifted(image, offset, axis), out=folded)
            combine(folded, shifted(image, -offset, axis), out=folded)
        image = folded
    return image


def local_max(image: Pixels, reach: Reach) -> Pixels:
    return _fold(image, reach, np.maximum)


def local_min(image: Pixels, reach: Reach) -> Pixels:
    return _fold(image, reach, np.minimum)


def local_mean(image: Pixels, reach: Reach) -> Pixels:
    return _fold(image, reach, np.add) / ((2 * reach[0] + 1) * (2 * reach[1] + 1))


def noise_k(image: Pixels) -> float:
    """Standard deviation of pixel noise, from the median step between neighbours."""
    steps = np.abs(np.diff(image, axis=int(image.shape[1] > 1)))
    return float(np.median(steps)) / 0.954 if steps.size else 0.0


def without_spikes(image: Pixels) -> Pixels:
    """Level stuck sensor pixels. Optics blur a real spot, so its neighbours are warm too."""
    height, width = image.shape
    suspects = np.nonzero(image - local_mean(image, (1, 1)) > 2)
    padded = np.pad(image, 1, mode="reflect" if min(height, width) > 1 else "edge")
    ring = [(r, c) for r in range(3) for c in range(3) if (r, c) != (1, 1)]
    around = np.sort([padded[suspects[0] + r, suspects[1] + c] for r, c in ring], axis=0)
    floor, second_warmest = around[1], around[-2]
    stuck = second_warmest - floor < 0.2 * (image[suspects] - floor)
    cleaned = image.copy()
    cleaned[suspects] = np.where(stuck, around[4], image[suspects])
    return cleaned


def sharpened(image: Pixels, reach: Reach, least_step: float) -> Pixels:
    """Undo blur at edges: a pixel on a slope takes the level, above or below, that is nearer.

    An edge then lies at half its height, so that areas depend on neither focus nor heat.
    """
    high, low = local_max(image, reach), local_min(image, reach)
    sloping = np.zeros(image.shape, dtype=bool)
    for axis, distance in enumerate(reach):
        before = image - shifted(image, -distance, axis)
        after = shifted(image, distance, axis) - image
        sloping |= (before * after > 0) & (np.minimum(abs(before), abs(after)) > 0.05 * least_step)
    nearer = np.where(high - image < image - low, high, low)
    return np.where(sloping & (high - low >= least_step), nearer, image)


def regions(mask: Mask) -> Iterator[Labels]:
    """The flat pixel indices of each patch that hangs together by its sides."""
    if not mask.any():
        return
    starts = mask.copy()
    starts[:, 1:] &= ~mask[:, :-1]
    run = np.cumsum(starts).reshape(mask.shape) - 1
    joins = mask[1:] & mask[:-1] & (starts[1:] | starts[:-1])
    upper, lower = run[:-1][joins], run[1:][joins]
    root = np.arange(run[-1, -1] + 1)
    while (root[upper] != root[lower]).any():
        a, b = root[upper], root[lower]
        np.minimum.at(root, np.maximum(a, b), np.minimum(a, b))
        while (root[root] != root).any():
            root = root[root]
    patch = root[run[mask]]
    order = np.argsort(patch, kind="stable")
    yield from np.split(np.flatnonzero(mask)[order], np.flatnonzero(np.diff(patch[order])) + 1)
