"""The window: the only user of glfw and ImGui."""
