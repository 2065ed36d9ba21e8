"""Heat flux and the probability of death on a grid."""
