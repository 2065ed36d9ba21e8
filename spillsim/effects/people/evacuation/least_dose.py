"""The least dose still to come, for every node and time, from one pass back through the fire."""

import itertools
import math
from collections.abc import Iterator
from functools import reduce

import numpy as np
from scipy.ndimage import maximum_filter

from spillsim.arrays import Flags, FloatArray
from spillsim.effects.people.evacuation.heat import Heat, bracket
from spillsim.effects.people.evacuation.heat_maps import HeatMaps
from spillsim.effects.people.evacuation.lattice import StartNodes
from spillsim.effects.people.evacuation.marching import HASTE, settle, step_back
from spillsim.effects.people.scene import Scene
from spillsim.numerics.quantity import EVERY_NODE, Nodes
from spillsim.physics import harm

# The longest escape is taken to cover this share of the lattice's longer side.
_LONGEST_WAY = 0.75

# Of the steps through a changing fire, at most about this many are kept.
_MOST_KEPT = 600


class LeastDose:
    """While the fire changes quickly, time is stepped back by one cell's run at a time. Where it
    changes little during an escape, it is taken to stand still, which costs only a few sweeps.
    """

    def __init__(self, scene: Scene, maps: HeatMaps) -> None:
        self.reaction_time = scene.exposure.reaction_time
        self.barriers, self.lattice = maps.barriers, maps.lattice
        self.step = self.lattice.cell / scene.exposure.escape_speed
        self.escape_time = _LONGEST_WAY * scene.tolerances.escape_cells * self.step
        self.heat = Heat(scene, maps, self.escape_time)
        self.safe_from = self.heat.safe_from.copy()
        nodes, weights = self.lattice.start_nodes(
            self.barriers.doors[: len(scene.exposure.shelters)]
        )
        self.doors = nodes[np.arange(len(nodes)), weights.argmax(axis=1)]
        self.safe_from[self.doors] = np.minimum(self.safe_from, self.heat.sheltering_from)[
            self.doors
        ]
        times, self._kept = zip(*reversed(list(self._backward())), strict=True)
        self._times = np.array(times)

    def _stretches(self) -> list[tuple[float, float]]:
        """The spans of time to step through: an escape's length before each quick change."""
        times, found = self.heat.times, list[tuple[float, float]]()
        is_short = np.diff(times) < self.escape_time
        for time in times[np.append(is_short, True) | np.append(False, is_short)].tolist():
            start = max(time - self.escape_time, 0.0)
            if found and start <= found[-1][1]:
                start = found.pop()[0]
            found.append((start, time))
        return found

    def _backward(self) -> Iterator[tuple[float, FloatArray]]:
        """Yield ever earlier times, each with the least dose to come at every node."""
        stretches, moments = self._stretches(), self.heat.times
        stride = math.ceil(sum(end - start for start, end in stretches) / self.step / _MOST_KEPT)
        time, values = float(moments[-1]), np.zeros(len(self.safe_from), np.float32)
        yield time, values
        for start, end in [*reversed(stretches), (0.0, 0.0)]:
            for earlier in moments[(moments >= end) & (moments < time)][::-1].tolist():
                time, values = earlier, self._settled(earlier, time, values)
                yield time, values
            steps, count = self._stepped(end, values), math.ceil((end - start) / self.step)
            for number, (time, values) in enumerate(itertools.islice(steps, count), 1):
                if number % max(stride, 1) == 0 or number == count:
                    yield time, values

    def _stepped(self, time: float, values: FloatArray) -> Iterator[tuple[float, FloatArray]]:
        heat, (openings, width) = self.heat, (self.lattice.openings, self.lattice.shape[1])
        dose, soon = np.empty_like(values), values + heat.fire(time)
        later = soon.copy()
        while True:
            time, values = time - self.step, np.empty_like(values)
            clock, rates = (max(time, 0.0), self.step), heat.rates(time + self.step / 2)
            ahead = dose, soon, later
            step_back(
                openings, self.safe_from, clock, rates, heat.fires(time), ahead, values, width
            )
            soon, later = later, soon
            yield time, values

    def _settled(self, time: float, later: float, values: FloatArray) -> FloatArray:
        """The least dose to come, from the `values` at a `later` time, if the fire stands still.

        Whoever has no way out waits until then.
        """
        heat, is_safe = self.heat, self.safe_from <= time
        fire, rate = heat.fire(time), heat.rate(time)
        waiting = np.float32((later - time) / 2) * (rate + heat.rate(later))
        values = np.where(is_safe, np.float32(0), values + waiting + fire)
        arrays = self.dose_of_step(time), fire, values, values + fire
        settle(self.lattice.openings, self.safe_from, time, *arrays, self.lattice.shape[1])
        return values

    def dose_of_step(self, time: float, nodes: Nodes = EVERY_NODE) -> FloatArray:
        return np.float32(self.step) * np.maximum(self.heat.rate(time, nodes), HASTE)

    def to_come(self, time: float, nodes: Nodes = EVERY_NODE) -> FloatArray:
        """The least dose still to come at each node, for someone who is already running."""
        before, share = bracket(self._times, time)
        first, second = (one[nodes] for one in self._kept[before : before + 2])
        return np.float32(1 - share) * first + np.float32(share) * second

    def _after_start(self, start: float, nodes: Nodes) -> FloatArray:
        heat, end = self.heat, start + self.reaction_time
        times = [start, *heat.times[(heat.times > start) & (heat.times < end)].tolist(), end]
        rates = np.array([heat.rate(time, nodes) for time in times])
        arriving = np.max([heat.fire(time, nodes) for time in times], axis=0) - heat.fire(
            start, nodes
        )
        change = np.trapezoid(rates - rates[0], np.float32(np.subtract(times, start)), axis=0)
        return self.to_come(end, nodes) + change + arriving

    def after_start(self, start: float, people: StartNodes, flux: FloatArray) -> FloatArray:
        """The dose of each person who is alerted at a time [s], in a `flux` [kW/m²]."""
        nodes, weights = people
        if nodes.size > len(self.safe_from):
            values = self._after_start(start, EVERY_NODE)[nodes]
        else:
            values = self._after_start(start, nodes.ravel()).reshape(nodes.shape)
        return np.einsum("ij,ij->i", values, weights) + self.reaction_time * harm.dose_rate(flux)

    def may_exceed(self, dose: float, points: FloatArray) -> Flags:
        """Who could ever get such a dose. It errs toward too many."""
        highest = self.reaction_time * self.heat.highest_rate
        highest += reduce(np.maximum, self._kept) + dose * self.heat.ever_burns
        is_risky = maximum_filter((highest >= dose).reshape(self.lattice.shape), 5).ravel()
        return np.asarray(is_risky[self.lattice.start_nodes(points).nodes].any(axis=1))
