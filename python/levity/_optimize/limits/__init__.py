"""Steering a run by limits, as docs/limits.md describes it."""
