// Equation (4.30) of Skjerven's thesis.
#include "operators/levels/shown.glsl"
#include "operators/surround/surround.glsl"

uniform sampler2D u_surround;
uniform float u_white;

vec3 tone_map(vec3 nits, vec2 at) {
    return nits * (presence(nits) * u_gain / (u_white * luminance(surround_nits(u_surround, at))));
}
