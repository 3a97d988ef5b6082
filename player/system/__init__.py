"""What differs between Linux, macOS and Windows.

No other package asks which one it is on, but for `core/files.py`, which lies below this one.
"""
