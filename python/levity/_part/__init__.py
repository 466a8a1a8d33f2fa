"""The part that a level set describes: cut out, then solved on its own."""
