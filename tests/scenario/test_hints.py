"""A hint mends a typo, and never leads to another fuel, model or quantity."""

import pytest

import spillsim
from tests.helpers import load


def refusal(**sections):
    with pytest.raises(spillsim.ScenarioError) as caught:
        load(**sections)
    return str(caught.value)


@pytest.mark.parametrize(
    "name",
    [
        "xylenol",
        "styrol",
        "propene",
        "propanal",
        "hexene",
        "heptanol",
        "benzine",
        "jp-6",
        "lox",
        "tar",
    ],
)
def test_another_chemical_is_not_taken_for_a_typo(name):
    assert "Did you mean" not in refusal(fuel={"name": name})


@pytest.mark.parametrize(
    ("typed", "meant"), [("deisel", "diesel"), ("gasolin", "gasoline"), ("heptan", "heptane")]
)
def test_a_typo_gets_its_name(typed, meant):
    assert f'Did you mean "{meant}"?' in refusal(fuel={"name": typed})


@pytest.mark.parametrize(
    "sections",
    [
        {"surface": {"temperature": "40 degC"}},
        {"fuel": {"name": "propane", "pressure": "8 bar"}},
        {"weather": {"duration": 60}},
    ],
)
def test_a_key_that_describes_its_own_section_is_not_sent_to_another(sections):
    assert "Move it" not in refusal(**sections)


def test_another_years_model_is_not_a_typo():
    assert "Did you mean" not in refusal(models={"preset": "zhao2021"})
