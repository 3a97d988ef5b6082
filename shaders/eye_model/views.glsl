// The debug views, shown in place of the picture.
#include "analysis/moments.glsl"
#include "common/color.glsl"
#include "eye_model/exposure.glsl"
#include "eye_model/maps.glsl"

// The level of the pyramid that VIEW_SCALE asks for.
uniform sampler2D u_scale;

vec3 as_gray(float stops) {
    float light = exposure.gain * exp2(stops);
    return vec3(light / (1.0 + light));
}

vec3 debug_view(Maps maps, float stops, float surround_stops, vec2 at) {
#if defined(VIEW_ADAPTATION_MAP)
    return as_gray(surround_stops);
#elif defined(VIEW_ACUITY_MAP)
    return vec3(maps.blur);
#elif defined(VIEW_GLARE_MAP)
    return maps.veil / (0.1 + max3(maps.veil));
#else
    // Scale 1 is the picture itself.
    Moments scale = moments_of(textureLod(u_scale, at, 0.0));
    return as_gray(VIEW_SCALE > 1 && scale.coverage > 0.0 ? scale.mean : stops);
#endif
}
