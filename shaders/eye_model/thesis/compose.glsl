// Chapter 4 of Krawczyk's thesis, to the letter. Scales are counted from 0 here.
#include "common/color.glsl"
#include "common/eye.glsl"
#include "eye_model/thesis/blur.glsl"
#include "eye_model/thesis/key.glsl"

// Scales 0 to 3 at full size, blurred across only; 4 and 5 at half size; 6 and 7 at a quarter.
uniform sampler2D u_fine, u_middle, u_coarse;
uniform vec2 u_middle_uv_scale, u_coarse_uv_scale;
uniform float u_pixels_per_degree;

const float SCALE_RATIO = 1.6, FIRST_EXTENT = 0.35355339;

// Linear in the logarithm of the extent, and held to the scales that exist.
float between_scales(float scales[8], float position) {
    float value = scales[0];
    for (int i = 1; i < SCALES; i++) {
        value = mix(value, scales[i], clamp(position - float(i - 1), 0.0, 1.0));
    }
    return value;
}

// The widest surround that holds no strong edge.
float local_adaptation(float scales[8]) {
    float surround = scales[0], floor_level = 256.0 * key.value;
    bool unbroken = true;
    for (int i = 0; i < SCALES - 1; i++) {
        unbroken = unbroken && abs(scales[i] - scales[i + 1]) < 0.05 * (floor_level + scales[i]);
        surround = unbroken ? scales[i] : surround;
        floor_level /= SCALE_RATIO * SCALE_RATIO;
    }
    return surround;
}

vec3 tone_map(vec3 nits, vec2 at) {
    ivec2 pixel = texel_under(u_fine, at);
    vec4 across = texelFetch(u_fine, pixel, 0);
    vec4 fine = key.to_relative * blurred(u_fine, pixel, ivec2(0, 1), across), wide = vec4(0.0);
#if SCALES > 4
    wide.xy = key.to_relative * textureLod(u_middle, at * u_middle_uv_scale, 0.0).xy;
#endif
#if SCALES > 6
    wide.zw = key.to_relative * textureLod(u_coarse, at * u_coarse_uv_scale, 0.0).xy;
#endif
    float scales[8] = float[](fine.x, fine.y, fine.z, fine.w, wide.x, wide.y, wide.z, wide.w);
    float level = across.x;

    float surround = scales[0], resolved = scales[0], glare = 0.0, rods = 0.0;
#ifdef LOCAL_ADAPTATION
    surround = local_adaptation(scales);
#endif
#ifdef ACUITY
    float extent = u_pixels_per_degree * acuity_extent_degrees(log2(level));
    resolved = between_scales(scales, log2(extent / FIRST_EXTENT) / log2(SCALE_RATIO));
#endif
#ifdef GLARE
    float scattered = between_scales(scales, key.glare_scale);
    glare = scattered * scattered / (0.9 + scattered);  // (4.14)
#endif
#ifdef NIGHT_VISION
    rods = rod_share(level);
#endif

#ifdef VIEW
#if defined(VIEW_ADAPTATION_MAP)
    float shown = surround;
#elif defined(VIEW_ACUITY_MAP)
    float shown = resolved;
#elif defined(VIEW_GLARE_MAP)
    float shown = glare;
#else
    float shown = scales[VIEW_SCALE - 1];
#endif
    return vec3(shown / (1.0 + shown));
#else
    float intensity = (resolved + glare) / (1.0 + surround);  // (4.13)
    return intensity * mix(nits / level, ROD_TINT, rods);     // (4.15)
#endif
}
