// Moves the tone curve towards the one that fits this frame, too slowly to be seen. The eye's own
// level adapts in `analysis/meter.frag`.
#include "analysis/state.glsl"
#include "eye_model/tone_curve.glsl"

uniform sampler2D u_fitted, u_previous;
uniform bool u_fresh;
uniform float u_seconds;
// The curve's gain in stops; then for the next frame the fitted curve's, and the share of the top
// speed at which it moves, with its sign.
out vec4 result;

// The stops a second by which the curve may move a level that it shows at `stops`.
float top_speed(float stops) {
    const float GAMMA = 2.2, LEAST_SEEN = 0.4;
    float stops_per_code = GAMMA / (255.0 * log(2.0)) * exp2(-min(stops, 0.0) / GAMMA);
    // Above the peak the roll-off hides a move, except in the darker detail that rides on it.
    float rolled_off = 1.0 + max(exp2(stops) - 1.0, 0.0) / (1.0 - ROLL_OFF_KNEE);
    float slowing = mix(1.0, CURVE_SLOWING, smoothstep(-1.25, -0.75, stops));
    float seen = slowing / (rolled_off * rolled_off);
    return CURVE_CODES_PER_SECOND * stops_per_code / max(seen, LEAST_SEEN);
}

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    float fitted = texelFetch(u_fitted, at, 0).r, gain = fitted, pace = 0.0;
    if (!u_fresh && meter.step < 1.0) {
        vec4 previous = texelFetch(u_previous, at, 0);
        float last_gain = previous[0], last_fitted = previous[1], last_pace = previous[2];
        // A fade is followed at once. Lagging behind it would burn out a fade from black.
        gain = last_gain + meter.fade * (fitted - last_fitted);
        float step = 1.0 - pow(1.0 - meter.step, 1.0 / CURVE_LAG);
        float limit = max(top_speed(point_stops(at.x) + gain) * u_seconds, 1e-9);
        float gathered = u_seconds / CURVE_START_SECONDS;
        pace = clamp(step * (fitted - gain) / limit, max(min(last_pace, 0.0) - gathered, -1.0),
                     min(max(last_pace, 0.0) + gathered, 1.0));
        gain += pace * limit;
    }
    result = vec4(gain, fitted, pace, 0.0);
}
