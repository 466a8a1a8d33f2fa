"""Pictures, drawn with no display or GPU."""
