// Moves the ends of the picture's range, in stops from its log average, towards this frame's.
#include "analysis/state.glsl"

// This frame's ends are in log2 cd/m².
uniform sampler2D u_now, u_before;
uniform bool u_fresh;
// On the eye's clock.
uniform float u_seconds;
out vec4 result;

// A percentile leaps by ten stops in the frame where the sun grows past it, and the eye's pace alone
// would pass a sixth of that on at once. So an end's speed is held to its own distance from the log
// average each second: the further out it is, the less each stop shows.
const float MIN_STOPS_A_SECOND = 4.0;

void main() {
    vec2 now = texelFetch(u_now, ivec2(0), 0).xy - log2(meter.frame_nits);
    vec2 before = texelFetch(u_before, ivec2(0), 0).xy;
    vec2 limit = (exp(min(u_seconds, 10.0)) - 1.0) * max(abs(before), MIN_STOPS_A_SECOND);
    bool restart = u_fresh || meter.step >= 1.0;
    result = vec4(restart ? now : before + clamp(meter.step * (now - before), -limit, limit), 0.0, 0.0);
}
