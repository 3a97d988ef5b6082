"""The process that feeds the sound device.

OpenGL calls hold the GIL, for over a second while a shader compiles, so no thread of the player
could. It loads little besides NumPy, so that it starts quickly.
"""
