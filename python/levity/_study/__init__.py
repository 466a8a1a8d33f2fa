"""Studies: a run for every combination of some keys' values, and a page to choose from."""
