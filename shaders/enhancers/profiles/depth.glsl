// Renderers mark the background with 0, infinity, or a huge number.

uniform sampler2D u_depth;

// log2 of the depth, then 1 on a surface and 0 on the background.
vec2 surface_at(vec2 at) {
    float depth = textureLod(u_depth, at, 0.0).r;
    return depth > 0.0 && depth < 65000.0 ? vec2(log2(depth), 1.0) : vec2(0.0);
}
