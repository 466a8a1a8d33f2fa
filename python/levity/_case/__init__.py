"""What the user asks for: the case model and its files."""
