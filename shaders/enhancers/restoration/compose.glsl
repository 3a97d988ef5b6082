// (4.5), then (4.4), of Smith's thesis.
#include "common/texel.glsl"
#include "enhancers/chroma/scaling.glsl"

uniform sampler2D u_maps, u_split;
uniform float u_global, u_repair;

vec3 enhanced(vec4 pixel, vec2 at) {
    // The segments blend, or their border would be drawn across an even gradient.
    const float BLEND_STOPS = 0.75, FAINTEST_DETAIL_STOPS = 0.04;
    vec4 maps = textureLod(u_maps, at, 0.0);
    vec2 split = texel_unfiltered(u_split, ivec2(0)).xy;
    float stops = log2(max(pixel.a, 1e-9)), detail = maps.y * (stops - maps.x);
    float bright = smoothstep(-BLEND_STOPS, BLEND_STOPS, stops - detail - split.y);
    float scale = 1.0 + u_global * split.x * mix(1.0 - maps.w, maps.w, bright);
    float added = maps.z * smoothstep(0.0, FAINTEST_DETAIL_STOPS, abs(detail));
    return with_chroma(pixel.rgb, at, added, scale, u_repair);
}
