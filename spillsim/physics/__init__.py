"""Correlations and laws, as pure functions. SI units, but for fluxes in kW/m²."""
