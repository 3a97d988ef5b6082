"""Measurements of hdrplay beside its peers. Run each as `python -m benchmarks.NAME`."""
