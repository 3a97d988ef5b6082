"""Mutation testing: `make mutants` plants faults one at a time, and counts those that are caught.

mutmut and Cosmic Ray do not fit: neither changes GLSL, or knows which tests reach a line by way
of a program that they start.
"""
