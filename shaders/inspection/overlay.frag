// The source's light with tone mapping bypassed: a linear range of it, or in false colour.
#include "common/color.glsl"
#include "common/transfer.glsl"
#include "output/surface.glsl"
#include "output/with_alpha.glsl"
#include "source/light.glsl"

uniform float u_low_nits, u_high_nits;
noperspective in vec2 uv;
out vec4 result;

#ifdef PALETTE
// sRGB colours, one a decade from u_low_nits up.
vec3 shown(vec3 nits) {
    const float COLORS[3 * STOPS] = float[](PALETTE);
    float decades = clamp(log2(max(luminance(nits) / u_low_nits, 1.0)) / log2(10.0), 0.0, STOPS - 1.0);
    vec3 color = vec3(0.0);
    for (int i = 0; i < STOPS; i++) {
        color += max(1.0 - abs(decades - float(i)), 0.0)
                * vec3(COLORS[3 * i], COLORS[3 * i + 1], COLORS[3 * i + 2]);
    }
    return color;
}
#else
vec3 shown(vec3 nits) {
#ifdef MARK
    if (luminance(nits) > u_high_nits) return vec3(1.0, 0.15, 0.1);
    if (luminance(nits) < u_low_nits) return vec3(0.1, 0.3, 1.0);
#endif
    return linear_to_srgb(clamp((nits - u_low_nits) / (u_high_nits - u_low_nits), 0.0, 1.0));
}
#endif

void main() {
    result = with_alpha(srgb_on_surface(shown(source_light(uv))), uv);
}
