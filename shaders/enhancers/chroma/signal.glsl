// What the unsharp method compares, and the contrast signal that it makes of it.
#include "common/cie.glsl"
#include "common/color.glsl"
#include "enhancers/picture.glsl"

// log10 of the source's luminance and of the picture's, then the source's chroma C*, taken at the
// picture's lightness since HDR has none.
vec3 chroma_signal(vec4 pixel, vec2 at) {
    float level = luminance(pixel.rgb), lightness = luminance_to_lightness(clamp(level, 0.0, 1.0));
    return vec3(log2(max(vec2(pixel.a, level), vec2(1e-4, 1e-5))) / log2(10.0),
                13.0 * lightness * length(textureLod(u_source_color, at, 0.0).xy));
}

// (4.9) and (4.10). The sign turns over within one unit of chroma, or noise would make it flicker.
float contrast_signal(vec3 band) {
    return band.z * inversesqrt(band.z * band.z + 1.0) * abs(band.x - band.y);
}
