// The picture in linear light, where 1 is the display's peak.

#ifdef PICTURE_TEXTURE

#include "enhancers/picture.glsl"
// Defines vec3 enhanced(vec4 pixel, vec2 uv).
#include ENHANCER

vec3 before_lut(vec2 at) {
    vec4 pixel = textureLod(u_picture, at, 0.0);
#ifdef ENHANCER
    pixel.rgb = enhanced(pixel, at);
#endif
    return pixel.rgb;
}

#else

#include "source/light.glsl"
// Defines vec3 tone_map(vec3 nits, vec2 uv).
#include OPERATOR
#include "output/adjust.glsl"

vec3 before_lut(vec2 at) {
    vec3 rgb = tone_map(source_light(at), at);
#ifdef ADJUSTED
    rgb = adjusted(rgb);
#endif
    return rgb;
}

#endif

#ifdef LUT
#include "looks/lut.glsl"
#endif

vec3 picture(vec2 at) {
#ifdef LUT
    return through_lut(before_lut(at));
#else
    return before_lut(at);
#endif
}
