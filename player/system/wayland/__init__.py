"""The parts of Wayland that glfw does not speak, on glfw's own connection."""
