// The light that gives the display's viewer the response that the scene gave.
#include "operators/levels/shown.glsl"
#include "operators/pattanaik/model.glsl"

vec3 tone_map(vec3 nits, vec2 at) {
    float level = max(luminance(nits), u_black_nits);
    vec2 excited = excitation(vec2(u_gain * level), HALF_SATURATION), responses = PIGMENT * excited;
    float total = responses.x + responses.y;
    float response = clamp(SLOPE * total + OFFSET, 1e-9, 0.999);
    float shown = DISPLAY_SIGMA * pow(response / (1.0 - response), 1.0 / N);

    // Colour is as strong as the cones' response is steep, and rods see none.
    float power = COLOR_SCALE * N * responses.x * (1.0 - excited.x);
    vec3 ratios = pow(clamp(nits / level, 1e-9, 1e3), vec3(power));
    // The model lifts black, so holes would have hard, noisy edges.
    shown *= presence(nits) * min(level / FLOOR_NITS, 1.0);
    return shown * mix(ratios, vec3(1.0), responses.y / max(total, 1e-30));
}
