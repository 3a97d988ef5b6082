// As analysis/smoothed.frag, for maps whose levels have moved since the last frame.
#include "operators/stress/levels.glsl"

// The last frame's maps are u_level_maps.
uniform sampler2D u_now, u_spacing_before;
uniform bool u_fresh;
out vec4 result;

void main() {
    result = texelFetch(u_now, ivec2(gl_FragCoord.xy), 0);
    if (u_fresh || meter.step >= 1.0) return;
    ivec3 place = cell_and_level();
    vec2 spacing = level_spacing(), before = texelFetch(u_spacing_before, ivec2(0), 0).xy;
    float level_before = (spacing.x - before.x + float(place.z) * spacing.y) / before.y;
    vec2 at = (vec2(place.xy) + 0.5) / vec2(u_map_size);
    result = mix(between_maps(at, level_before), result, meter.step);
}
