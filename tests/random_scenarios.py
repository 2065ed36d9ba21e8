"""Valid scenarios of every kind and size, from a seed."""

import math

import numpy as np

from spillsim.catalogue import FAMILIES
from spillsim.materials import library
from spillsim.physics.presets import PRESETS


def star_polygon(rng, size, corners):
    """A simple polygon round the origin, usually concave."""
    angles = (np.arange(corners) + rng.uniform(0, 0.8, corners)) * 2 * math.pi / corners
    radii = size * rng.uniform(0.25, 1, corners)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])


def random_scenario(seed):
    rng = np.random.default_rng(seed)

    def pick(options):
        options = list(options)
        return options[rng.integers(len(options))]

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def sometimes(**keys):
        return keys if rng.random() < 0.5 else {}

    volume, duration = spread(1e-6, 1e5), spread(1, 1e5)
    size = min(max(math.sqrt(volume / spread(0.003, 3)), 0.3), 2000)
    diameter = min(max(volume ** (1 / 3), 0.1), 90)
    rate = max(700 * volume / duration, 1e-6)
    times = np.sort(rng.uniform(0, duration, 6))
    source = pick(
        [
            {"type": "instantaneous", "amount": f"{volume} m3"},
            {"type": "constant", "rate": min(rate, 1e6), **sometimes(duration=duration)},
            {
                "type": "table",
                "points": [
                    [t, min(rate, 1e6) * s]
                    for t, s in zip(times, [1, 0, 0, 3, 0.2, pick([0, 1])], strict=True)
                ],
            },
            {
                "type": "pipeline",
                "overpressure": spread(1e3, 1e7),
                "hole_diameter": spread(1e-3, 0.5),
                **sometimes(duration=duration),
            },
            {
                "type": "tank",
                "diameter": diameter,
                "liquid_level": diameter * rng.uniform(0.1, 1),
                "hole_diameter": min(diameter * spread(2e-3, 0.3), 5),
                **pick([{}, {"shape": "sphere"}, {"shape": "horizontal", "length": 2 * diameter}]),
                **sometimes(duration=duration),
                **sometimes(overpressure=spread(1e3, 1e6)),
            },
            {"type": "pool", **sometimes(depth=spread(1e-4, 0.04)), **sometimes(elevation=10)},
        ]
    )
    wall = sometimes(wall_height=spread(0.05, 2))
    walled = [
        {"type": "trench", "length": 4 * size, "width": size / 4, "bearing": 30, **wall},
        {"type": "circle", "diameter": size, **sometimes(position=[0.3 * size, 0]), **wall},
        {"type": "rectangle", "length": size, "width": size / 2, "bearing": 200, **wall},
        {"type": "polygon", "vertices": star_polygon(rng, size, 7).tolist(), **wall},
    ]
    fuel = pick(library.fuels())
    values = library.fuels()[fuel].values
    floats = values["density"] < 990 and not values.get("miscible")
    surfaces = [
        name
        for name, entry in library.surfaces().items()
        if floats or not entry.values.get("liquid")
    ]
    return {
        "fuel": {"name": fuel},
        "source": source,
        "containment": pick(walled if source["type"] == "pool" else [*walled, {}, {}]),
        "surface": {"type": pick(surfaces)},
        "ignition": {} if source["type"] == "pool" else sometimes(delay=spread(0.1, 3000)),
        "weather": {
            **sometimes(wind_speed=spread(0.1, 30)),
            "wind_from": rng.uniform(0, 360),
            **sometimes(altitude=3000),
            **sometimes(solar_radiation=rng.uniform(0, 1000), temperature=rng.uniform(245, 320)),
        },
        "models": {
            **sometimes(preset=pick(PRESETS)),
            **{key: pick(family.models) for key, family in FAMILIES.items() if rng.random() < 0.15},
        },
        "exposure": pick([{}, {}, {"type": "purple-book"}, {"type": "fixed", "duration": 30}]),
        "grid": {"x": [-2 * size, 2 * size], "y": [-2 * size, 2 * size], "spacing": size / 3},
        "receivers": [{"position": [0, 0, 0]}, {"position": [size, 0], "facing": "fire"}],
    }
