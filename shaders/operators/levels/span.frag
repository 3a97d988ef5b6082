// The ends of the axis of levels, in log2 cd/m².
#include "analysis/state.glsl"
#include "operators/levels/axis.glsl"

out vec4 result;

void main() {
    result = vec4(log2(meter.frame_nits) + vec2(level_at(0.0), level_at(float(LEVEL_BINS))), 0.0, 0.0);
}
