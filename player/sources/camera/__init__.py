"""Live cameras and streams."""
