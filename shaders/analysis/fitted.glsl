// From an operator's stops to the display's light. Needs `fit_to_display` among the snippets.
#include "analysis/log_light.glsl"
#include "analysis/shoulder.glsl"

uniform sampler2D u_fit;
uniform float u_saturation, u_gain;

float fitted_stops(float stops) {
    vec2 line = texelFetch(u_fit, ivec2(0), 0).xy;
    return line.x * stops + line.y;
}

// The colour of `nits`, at `stops` from white.
vec3 shown_at(vec3 nits, float stops) {
    return under_white(color_ratios(nits, u_saturation) * u_gain * exp2(min(stops, 30.0)));
}
