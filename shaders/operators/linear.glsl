// A plain gain.

uniform float u_gain;

vec3 tone_map(vec3 nits, vec2 at) {
    return nits * u_gain;
}
