// The frame as upright linear Rec.709 in cd/m², from the decoder's planes or a finished texture.
//
//   source_light(uv)         at the centre of one of the picture's pixels
//   source_light_smooth(uv)  anywhere, filtered
//   source_alpha(uv)
//
// Light is premultiplied by alpha, unless UNPREMULTIPLY asks for the surface's own.
#include "common/alpha.glsl"

vec3 surface_light(vec4 light) {
#ifdef UNPREMULTIPLY
    return light.rgb / coverage(light.a);
#else
    return light.rgb;
#endif
}

#ifdef LIGHT_TEXTURE

// One texture. A pass may read it filtered or unfiltered, but not both.
uniform sampler2D u_light, u_unfiltered_light;

vec3 source_light(vec2 at) {
    return surface_light(textureLod(u_unfiltered_light, at, 0.0));
}

vec3 source_light_smooth(vec2 at) {
    return surface_light(textureLod(u_light, at, 0.0));
}

float source_alpha(vec2 at) {
    return textureLod(u_unfiltered_light, at, 0.0).a;
}

#else

#include "common/transfer.glsl"
#include "source/planes.glsl"
#ifdef DOLBY_VISION
#include "source/dolby_vision.glsl"
#endif

uniform float u_nits_per_unit;
uniform sampler2D u_curve;

vec3 curve_to_linear(vec3 signal) {
    // Interpolated here, since texture filters have only 8 bits between texels.
    int last = textureSize(u_curve, 0).x - 1;
    vec3 position = signal * float(last), linear;
    for (int c = 0; c < 3; c++) {
        int below = min(int(position[c]), last - 1);
        linear[c] = mix(texelFetch(u_curve, ivec2(below, 0), 0)[c],
                        texelFetch(u_curve, ivec2(below + 1, 0), 0)[c], position[c] - float(below));
    }
    return linear;
}

vec3 to_linear(vec3 signal) {
#if defined(TRANSFER_PQ) && defined(DOLBY_VISION)
    return dolby_vision_to_nits(signal);
#elif defined(TRANSFER_PQ)
    return pq_to_nits(clamp(signal, 0.0, 1.0));
#elif defined(TRANSFER_HLG)
    return hlg_to_nits(clamp(signal, 0.0, 1.1), vec3(SOURCE_LUMINANCE_WEIGHTS));
#elif defined(TRANSFER_SRGB)
    return srgb_to_linear(clamp(signal, 0.0, 1.0));
#elif defined(TRANSFER_CURVE)
    return curve_to_linear(clamp(signal, 0.0, 1.0));
#else
    return signal;
#endif
}

#ifdef CHROMA_GAINS
// Constant luminance, by ITU-T H.273: from Cr, Y' and Cb to linear red, luminance and blue.
vec3 constant_luminance_to_linear(vec3 signal) {
    const vec4 GAINS = vec4(CHROMA_GAINS);
    signal.rb = signal.g + signal.rb * mix(GAINS.xy, GAINS.zw, step(0.0, signal.rb));
#ifdef TRANSFER_SRGB
    // Green is found under the camera's curve, and only then shown under the screen's.
    const vec3 WEIGHTS = vec3(0.2627, 0.678, 0.0593);
    vec3 scene = mix(pow((max(signal, 0.0) + 0.0993) / 1.0993, vec3(1.0 / 0.45)), signal / 4.5,
                     lessThan(signal, vec3(0.0812)));
    float green = (scene.g - dot(scene.rb, WEIGHTS.rb)) / WEIGHTS.g;
    signal.g = green < 0.0181 ? 4.5 * green : 1.0993 * pow(green, 0.45) - 0.0993;
    vec3 shown = to_linear(signal);
    return vec3(shown.r, dot(shown, WEIGHTS), shown.b);
#else
    return to_linear(signal);
#endif
}
#endif

vec3 decode(vec4 stored) {
    vec3 signal = mat3(TO_SIGNAL) * stored.rgb + vec3(SIGNAL_OFFSET);
#ifdef CHROMA_GAINS
    vec3 light = mat3(TO_WORKING) * constant_luminance_to_linear(signal);
#else
    vec3 light = mat3(TO_WORKING) * to_linear(signal);
#endif
#if !defined(TRANSFER_PQ) && !defined(TRANSFER_HLG)
    light *= u_nits_per_unit;
#endif
#ifdef STRAIGHT_ALPHA
    light *= clamp(stored.a, 0.0, 1.0);
#endif
    return surface_light(vec4(light, stored.a));
}

vec3 source_light(vec2 at) {
    return decode(stored_pixel(at));
}

vec3 source_light_smooth(vec2 at) {
    return decode(stored_smooth(at));
}

float source_alpha(vec2 at) {
    return stored_pixel(at).a;
}

#endif
