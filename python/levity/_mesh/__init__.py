"""Simplex meshes, and the operations on them that need no remesher."""
