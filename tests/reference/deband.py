"""Debanding in float64, on (h, w, 3) R'G'B' codes whose sides are whole cells."""

import numpy as np
from scipy.ndimage import uniform_filter, zoom

CELL, REACH, BARRIER = 4, 48, 9


def deband(codes, threshold=3.0):
    codes = codes.astype(np.float64)
    steps = np.stack(
        [
            np.abs(np.diff(codes, axis=axis, prepend=codes.take([0], axis))).max(-1)
            for axis in (0, 1)
        ],
        axis=-1,
    )
    black = _cells(codes.max(-1)).min((1, 3)) == 0
    barrier = np.where(black, 1, _edge(_cells(steps).max((1, 3, 4)), threshold))
    busy = _cells(np.minimum(steps, 1)).mean((1, 3, 4)) + BARRIER * barrier
    rows = _fitted_rows(_cells(codes).mean((1, 3)), busy, threshold)
    smooth = _fitted_rows(rows.swapaxes(0, 1), busy.T, threshold).swapaxes(0, 1)
    flat = 1 - _smoothstep(0.2, 0.4, uniform_filter(busy, 3, mode="nearest"))
    return codes + _enlarged(flat[..., None]) * (_enlarged(smooth) - codes)


def _fitted_rows(means, busy, threshold):
    fitted = means.copy()
    for y, x in np.ndindex(busy.shape):
        distances = np.arange(1, min(REACH, x, busy.shape[1] - 1 - x) + 1)
        sides = np.stack([x - distances, x + distances])
        apart = np.abs(means[y, sides] - means[y, x]).max((0, 2))
        passable = np.minimum(1 - _edge(apart, threshold), 2 - busy[y, sides].max(0))
        opened = np.minimum.accumulate(np.append(1, passable.clip(0)))
        taper = np.cumsum(opened[::-1])[::-1]
        taper = taper[taper > 0]
        if len(taper) > 2:
            offsets = np.arange(1 - len(taper), len(taper))
            weights = np.sqrt(taper[abs(offsets)])
            fitted[y, x] = np.polyfit(offsets, means[y, x + offsets], 2, w=weights)[-1]
    return fitted


def _cells(pixels):
    return pixels.reshape(len(pixels) // CELL, CELL, -1, CELL, *pixels.shape[2:])


def _enlarged(cells):
    return zoom(cells, (CELL, CELL, 1), order=1, mode="nearest", grid_mode=True)


def _edge(difference, threshold):
    return _smoothstep(threshold, threshold * 5 / 3, difference)


def _smoothstep(low, high, value):
    t = np.clip((value - low) / (high - low), 0, 1)
    return t * t * (3 - 2 * t)
