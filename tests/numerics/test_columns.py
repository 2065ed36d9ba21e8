"""Lanes read from the columns of a grid, against NumPy."""

import numpy as np
import pytest

from spillsim.runtime.columns import columns, padded_grid, take, within
from spillsim.runtime.compiling import repeatable
from spillsim.runtime.lanes import WIDTH, doubled, every, first_of, highest, total, where


@repeatable
def differenced(grid, table, out, start, end):
    summed, most, first_high = doubled(0.0), every(0.0), end
    for first in range(start, end, WIDTH):
        i = columns(first, end)
        out[0, i] = grid[0, i + 1] - grid[0, i - 1]
        out[1, i] = take(table, where(grid[0, i] > 0.5, 1, 2))
        own = where(within(i), grid[0, i], 0.0)
        summed, most = summed + own, max(most, every(own))
        if first_of(own > 0.8) < WIDTH:
            first_high = min(first_high, first + first_of(own > 0.8))
    return total(summed), highest(most), first_high


@pytest.mark.parametrize("end", [4, 18, 19, 20, 49])
def test_a_run_of_any_length_is_worked_on_whole_and_nothing_beside_it(end):
    grid, out = padded_grid(1, 50, float), padded_grid(2, 50)
    grid.base[:], out[:] = np.random.default_rng(end).random(grid.base.size), -7
    found = differenced(grid, np.float32([0, 10, 20]), out, 3, end)
    run, expected = grid[0, 3:end], np.full((2, 50), -7, np.float32)
    expected[:, 3:end] = grid[0, 4 : end + 1] - grid[0, 2 : end - 1], np.where(run > 0.5, 10, 20)
    assert (out == expected).all()
    high = 3 + np.append(run > 0.8, True).argmax()
    assert found == pytest.approx((run.sum(), np.float32(run.max()), high), rel=1e-14)
