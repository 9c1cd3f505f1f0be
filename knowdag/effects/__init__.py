"""Identification, adjustment and estimation of causal effects."""
