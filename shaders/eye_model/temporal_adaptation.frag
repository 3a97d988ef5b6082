// Moves the tone curve towards the one that fits this frame, too slowly to be seen. The eye's own
// level adapts in `analysis/meter.frag`.
#include "analysis/state.glsl"
#include "eye_model/tone_curve.glsl"

uniform sampler2D u_fitted, u_previous;
uniform bool u_fresh;
uniform float u_seconds;
// The curve's gain in stops; then the fitted curve's, for the next frame.
out vec4 result;

// The stops that make one code at a level, on a display with a gamma of 2.2.
float stops_per_code(float stops) {
    const float GAMMA = 2.2;
    return GAMMA / (255.0 * log(2.0)) * exp2(-min(stops, 0.0) / GAMMA);
}

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    float fitted = texelFetch(u_fitted, at, 0).r, gain = fitted;
    if (!u_fresh && meter.step < 1.0) {
        vec4 previous = texelFetch(u_previous, at, 0);
        float last_gain = previous[0], last_fitted = previous[1];
        // A fade is followed at once. Lagging behind it would burn out a fade from black.
        gain = last_gain + meter.fade * (fitted - last_fitted);
        float step = 1.0 - pow(1.0 - meter.step, 1.0 / CURVE_LAG);
        float limit = CURVE_CODES_PER_SECOND * u_seconds * stops_per_code(point_stops(at.x) + gain);
        gain += clamp(step * (fitted - gain), -limit, limit);
    }
    result = vec4(gain, fitted, 0.0, 0.0);
}
