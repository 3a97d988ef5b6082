"""GLSL 3.30 sources. `.frag` files are passes; `.glsl` files are included by them."""
