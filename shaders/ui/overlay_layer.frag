// Lays text and controls over the picture. They are blended as sRGB, which is what they were drawn
// for: in linear light or PQ, letters would change weight and shades their depth.
#include "common/color.glsl"
#include "common/texel.glsl"
#include "output/surface.glsl"

// In the surface's signal.
uniform sampler2D u_picture;
// Premultiplied sRGB.
uniform sampler2D u_layer;
out vec4 result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec4 layer = texelFetch(u_layer, at, 0);
    result = vec4(texel_clamped(u_picture, at).rgb, 1.0);
    if (layer.a == 0.0) return;
    vec3 light = from_surface(result.rgb), sdr = max(light, 0.0) / max(max3(light), 1.0);
    float clear = 1.0 - layer.a;
    vec3 blended = srgb_to_linear(min(layer.rgb + clear * linear_to_srgb(sdr), 1.0));
    // What SDR cannot hold fades faster, or the sun would shine through a panel and hide its text.
    result.rgb = to_surface(blended + (light - sdr) * (clear * clear) * (clear * clear));
}
