"""Ways round the faults and gaps of PyAV, OpenEXR, moderngl and the picture libraries.

Each says why it is there and which versions need it. Read them when raising a lower bound in
`pyproject.toml`, and delete those that are no longer needed.
"""
