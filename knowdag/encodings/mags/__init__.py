"""The MAGs of a PAG, for SAT and for ASP."""
