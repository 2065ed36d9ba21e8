"""The sampler, on functions whose peaks, integrals and histories have closed forms."""

import math

import numpy as np
import pytest

from spillsim.numerics.moments import Moments, smooth_moments
from spillsim.numerics.quantity import Quantity
from spillsim.numerics.sample_points import SamplePoints
from spillsim.numerics.sampler import Sampler
from spillsim.numerics.tolerances import DEFAULT, EXACT

TIMES = np.linspace(0, 100, 2001)


class Timeline:
    """One fire, whose size is any function of the time."""

    def __init__(self, size=lambda time: 1 + time, jumps=()):
        self.size, self.jumps = size, list(jumps)

    def state(self, time):
        return [self.size(time)]

    def moments(self, end):
        smooth = smooth_moments(TIMES, np.array([self.state(time) for time in TIMES]))
        return Moments.merged([smooth, Moments.round_jumps(self.jumps)], 0, min(end, 100))


def counted(function, count):
    """A quantity of the time and the node's number, and how many values each call gave."""
    calls = []

    def at(time, nodes):
        values = function(time, np.arange(count)[nodes])
        calls.append(len(values))
        return values[None] * 1.0

    return Quantity(at, count), calls


@pytest.mark.parametrize(("tolerances", "error"), [(DEFAULT, 1e-3), (EXACT, 1e-4)])
def test_each_node_has_its_own_peak_at_its_own_time(tolerances, error):
    quantity, _ = counted(lambda time, n: (1 + n) * np.exp(-(((time - 2 * n) / 20) ** 2)), 50)
    peak = Sampler(Timeline(), tolerances).peak(quantity)
    assert peak[0] == pytest.approx(np.arange(1, 51), rel=error)


def test_the_peak_as_a_dimming_flame_first_covers_a_place():
    quantity, _ = counted(lambda time, n: np.where(time > 10 + n, 200 - time, time), 70)
    peak = Sampler(Timeline(), DEFAULT).peak(quantity)
    assert peak[0] == pytest.approx(190 - np.arange(70), rel=3e-3)


def test_peaks_so_far_stop_at_each_end_and_catch_the_instant_before_a_jump():
    quantity, _ = counted(lambda time, n: np.full(len(n), time % 60), 1)
    timeline = Timeline(lambda time: 1 + time % 60, jumps=[60])
    peaks = Sampler(timeline, DEFAULT, start=10).peaks_until(quantity, [5, 33.3, 80, math.inf])
    assert peaks.ravel() == pytest.approx([0, 33.3, 60, 60], rel=1e-5)


def test_an_integral_is_right_up_to_every_step():
    calls, sampler = [], Sampler(Timeline(), DEFAULT)

    def table(times):
        calls.extend(times)
        return np.array([[time**2 * (time > 41.7)] for time in times])

    first = sampler.moments.every(DEFAULT.search_spacing)
    times = sampler.integral_times(table, first, (0, math.inf), [0], [0])
    assert np.trapezoid(times**2 * (times > 41.7), times) == pytest.approx(
        (1e6 - 41.7**3) / 3, rel=3e-3
    )
    assert len(calls) < 60


def test_a_smooth_history_takes_few_whole_fields_and_still_finds_a_jump():
    def ramp(time, n):
        return 1 + n / 5000 * (1e-3 * time + 1e-6 * time**2) + (n == 77) * (time > 5)

    quantity, calls = counted(ramp, 5000)
    history = Sampler(Timeline(), DEFAULT).history(quantity, np.arange(1, 21.0))
    for time, values in enumerate(history, 1):
        assert values[0] == pytest.approx(ramp(time, np.arange(5000)), abs=1e-6)
    assert calls.count(5000) == 3


def test_a_surge_between_the_moments_that_would_be_tried_is_seen():
    def size(time):
        return 100 + 0.01 * time + 2 * (time == 7)

    quantity, _ = counted(lambda time, n: np.full(len(n), size(time)), 1)
    sampler = Sampler(Timeline(), DEFAULT)
    sampler._timeline.size = size  # after its moments were chosen, so that none lies at the surge
    found = [values.item() for values in sampler.history(quantity, np.arange(1, 21.0))]
    assert found == pytest.approx([size(time) for time in range(1, 21)])


def test_exact_works_out_every_node_at_every_time():
    quantity, calls = counted(lambda time, n: 1.0 + 0 * n, 500)
    assert len(list(Sampler(Timeline(), EXACT).history(quantity, np.arange(1, 21.0)))) == 20
    assert calls == [500] * 20


def test_sample_points_find_the_peaks_of_a_passing_fire_with_a_fraction_of_the_work():
    places = np.column_stack([np.linspace(0, 100, 20_000), np.zeros(20_000)])
    quantity, calls = counted(lambda time, n: 1 / (1 + ((time - places[n, 0]) / 30) ** 2), 20_000)
    sampler = Sampler(Timeline(), DEFAULT)
    peaks = SamplePoints(sampler, quantity, places).peaks(quantity, places)
    assert peaks.ravel() == pytest.approx(1, rel=2e-3)
    with_samples = sum(calls)
    sampler.peak(quantity)
    assert with_samples < (sum(calls) - with_samples) / 2


def test_a_peak_just_before_the_fire_settles_is_found():
    """In time the values level off, but they are still falling as the fire grows."""

    def size(time):
        return 1 - math.exp(-time / 3)

    tops = np.linspace(0.7, 0.97, 28)
    quantity, _ = counted(lambda time, n: np.exp(-(((size(time) - tops[n]) / 0.3) ** 2)), 28)
    assert Sampler(Timeline(size), DEFAULT).peak(quantity)[0] == pytest.approx(1, rel=2e-3)
