"""How each system presents its cameras and keyboard."""

import sys

CAMERA_BACKEND = {"win32": "dshow", "darwin": "avfoundation"}.get(sys.platform, "v4l2")
"""FFmpeg's input device."""
HAS_COMMAND_KEY = sys.platform == "darwin"
"""Shortcuts take Command as well as Ctrl."""
