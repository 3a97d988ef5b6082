// Adds the finest band, and the whole profile to the picture.
#include "enhancers/profiles/band.glsl"
#include "enhancers/profiles/signal.glsl"

vec3 enhanced(vec4 pixel, vec2 at) {
    const float SHARE = 0.9;
    float top_stops = log2(max(max3(pixel.rgb), 1e-9));
    vec4 wider = textureLod(u_wider, at, 0.0);
    return pixel.rgb * exp2(with_band(profile_signal(pixel, at), wider, top_stops, SHARE));
}
