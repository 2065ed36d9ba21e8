"""What the validation page says about ALOHA and HUD, against those programs' own distances."""

import pytest

from spillsim.validation.other_programs import (
    ALOHA_MODELS,
    aloha_examples,
    distances,
    hud_examples,
)


@pytest.mark.parametrize(("number", "aloha"), [(0, [28, 20, 16]), (1, [82, 57, 44])])
def test_alohas_equations_give_alohas_distances(number, aloha):
    """This checks the published correlations. The default flame is not held to another model."""
    fire = aloha_examples()[number]
    assert fire.distances.tolist() == aloha
    run = fire.run({f"models.{key}": value for key, value in ALOHA_MODELS.items()})
    # ALOHA rounds to the metre, and has its own fuel properties and transmissivity.
    assert distances(run) == pytest.approx(aloha, rel=0.07)


def test_huds_units_are_converted():
    tank = next(one for one in hud_examples() if one.entry["volume"] == 500)
    assert tank.distances == pytest.approx([63.15, 11.13], abs=0.01)
    run = (runs := tank.run()).shown
    assert runs.scenario.output.flux_thresholds == pytest.approx([1.42, 31.55], abs=0.01)
    spilled = run.history.at(run.end).mass_released / runs.scenario.fuel.density
    assert spilled == pytest.approx(1.893, abs=0.001)
