"""The studio: a case is set up by pointing, run, and looked at, in the user's own browser."""
