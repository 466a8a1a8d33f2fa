"""Mmg, kept at arm's length and checked."""
