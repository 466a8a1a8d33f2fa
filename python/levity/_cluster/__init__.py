"""Sharing out work among the cores and the memory of this machine, or of Dask's workers."""
