"""Steering a run by limits, as docs/lightest.md describes it."""
