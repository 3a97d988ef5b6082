// Carries the solution on the base level to each pixel, along the line that holds around it.
#include "analysis/fitted.glsl"

uniform sampler2D u_lines;

vec3 tone_map(vec3 nits, vec2 at) {
    vec2 line = textureLod(u_lines, at, 0.0).xy;
    return shown_at(nits, fitted_stops(line.x * log2(floored_nits(nits)) + line.y));
}
