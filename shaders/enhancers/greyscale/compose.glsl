// The apparent lightness, with the finest band and the wider ones added.
#include "enhancers/greyscale/band.glsl"
#include "enhancers/greyscale/signal.glsl"

vec3 enhanced(vec4 pixel, vec2 at) {
    vec4 own = greyscale_signal(pixel.rgb);
    float added = added_lightness(own - textureLod(u_wider_signal, at, 0.0))
                + textureLod(u_wider_sum, at, 0.0).x;
    // Black, as of a letterbox, stays black.
    return vec3(lightness_to_luminance(clamp(own.w + added * min(own.w, 1.0), 0.0, 100.0)));
}
