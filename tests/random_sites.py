"""Ordinary sites with every feature drawn at random, from a seed, and studies of them."""

import math

import numpy as np

from tests.random_scenarios import star_polygon

FUELS = ("gasoline", "heptane", "diesel", "ethanol", "crude-oil", "lng")


def random_site(seed):
    """A leak among tanks, walls and buildings. One seed in three has a flowing pool."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    def sometimes(chance=0.5, **keys):
        return keys if rng.random() < chance else {}

    flows = seed % 3 == 0
    rate, duration = rng.uniform(2, 6 if flows else 20), rng.uniform(150, 400 if flows else 900)
    radius, wind_from = math.sqrt(rate / 0.05 / math.pi), rng.uniform(0, 360)
    taken = []

    def place(size, near, far, downwind=False):
        """A centre at which something of this radius is clear of the leak and of all else."""
        while True:
            bearing = math.radians(wind_from + 180 + rng.normal(0, 50 if downwind else 200))
            distance = size + radius * rng.uniform(near, far)
            centre = distance * np.array([math.sin(bearing), math.cos(bearing)])
            if all(math.dist(centre, other) > size + reach + 1 for other, reach in taken):
                taken.append((centre, size))
                return centre
            far *= 1.05

    def tank():
        diameter = rng.uniform(5, 12)
        return {
            "position": place(diameter / 2, 0.7, 2, downwind=True).tolist(),
            "diameter": diameter,
            "height": rng.uniform(4, 10),
            **sometimes(0.8, fuel=pick(*FUELS[:3])),
            **sometimes(threshold=rng.uniform(0, 15)),
        }

    def obstacle():
        size = rng.uniform(3, 9)
        centre, corners = place(size, 1.5, 4), star_polygon(rng, size, 4)
        kind, corners = pick(("wall", corners[::2]), ("building", corners))
        return {"type": kind, "vertices": (centre + corners).tolist(), "height": rng.uniform(2, 9)}

    surges = [[0, rate / 3], [duration / 3, rate], [duration / 2, rate / 5], [duration, rate]]
    bund = {"length": radius * rng.uniform(2, 5), "width": radius * rng.uniform(1, 2.5)}
    site = {
        "fuel": {"name": pick(*FUELS)},
        "source": pick(
            {"type": "constant", "rate": rate, "duration": duration},
            {"type": "table", "points": surges},
        ),
        "containment": sometimes(0.4, type="rectangle", bearing=rng.uniform(0, 360), **bund),
        "ignition": sometimes(0.3, delay=rng.uniform(5, 40)),
        "weather": {**sometimes(0.85, wind_speed=rng.uniform(1, 9)), "wind_from": wind_from},
        "models": sometimes(0.3, shielding="all"),
        "exposure": pick({}, {}, {"type": "purple-book"}, {"type": "fixed", "duration": 30}),
        "tanks": [tank() for _ in range(rng.integers(1, 3))],
        "obstacles": [obstacle() for _ in range(rng.integers(0, 4))],
        "receivers": [
            {"position": place(0, 0.5, 5).tolist(), "facing": pick("max", "fire", "up")}
            for _ in range(3)
        ],
        "grid": {
            "x": [-9 * radius, 9 * radius],
            "y": [-9 * radius, 9 * radius],
            "spacing": radius / 5,
        },
    }
    if flows:
        slope = {"slope": f"{rng.uniform(0.3, 3):.2f} %", "downhill": rng.uniform(0, 360)}
        site["terrain"] = slope | {"cell_size": radius / 10}
    elif seed % 8 == 5:
        site["exposure"] = {"type": "path"}
        site["grid"]["spacing"] *= 1.6  # an exact escape is slow
    return site


def random_study(seed, scenario_file):
    """A study of that site, saved as `scenario_file`, with a crowd all round and a few nearby."""
    site = random_site(seed)
    half = site["grid"]["x"][1] / 2
    crowd = [[-half, half / 5], [half, half / 5], [half, half], [-half, half]]
    return {
        "grid": site["grid"],
        "events": [{"scenario": str(scenario_file), "frequency": 1e-4}],
        "population": [
            {"vertices": crowd, "people": 100, "indoors": 0.5},
            *({"position": one["position"], "people": 2} for one in site["receivers"]),
        ],
    }
