"""The name, units and meaning of everything that a study stores."""

from spillsim.simulation import variables as of_run
from spillsim.simulation.variables import listed_beside

# How the names start of the variables that only a study with their feature has.
OPTIONAL = (
    *("background", "leak", "branch", "wind_", "impact_frequency"),
    *("max_off_site_", "event_off_site_", "off_site_", "site_boundary"),
    *("equipment_off_site_", "outcome_off_site_", "kilometre_"),
    *("option", "step", "base_criteria"),
)

# The start of the names of each F-N curve's variables, by whose deaths it counts.
CURVES = {"all": "", "off-site": "off_site_", "worst-kilometre": "kilometre_"}


VARIABLES = listed_beside(__file__, of_run.VARIABLES)
