// Each pixel against the white of the frameworks that it lies in.
#include "operators/levels/shown.glsl"
#include "operators/levels/table.glsl"

uniform sampler2D u_proximity;

vec3 tone_map(vec3 nits, vec2 at) {
    float level = relative_luminance(nits), adapted_stops = log2(meter.adapted_nits);
    vec2 line = textureLod(u_proximity, at, 0.0).xy;
    vec4 entry = table_at(line.x * (log2(level) + adapted_stops) + line.y - adapted_stops);
#ifdef VIEW
    // Shaded just enough to tell what is what.
    return presence(nits) * (entry.rgb + 0.02) * mix(0.2, 0.9, level / (1.0 + level));
#else
    vec3 rgb = at_luminance(nits, u_gain * level * exp2(-entry.a));
#ifdef WHITE_BALANCE
    vec3 balanced = max(rgb, 0.0) * exp2(-entry.rgb);
    rgb = balanced * (luminance(rgb) / max(luminance(balanced), 1e-20));
#endif
    return eased_into_white(rgb);
#endif
}
