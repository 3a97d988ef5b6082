"""OpenGL plumbing: contexts, shader programs, pooled textures and passes."""
