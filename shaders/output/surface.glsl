// The signal of a window's or a host's surface, to and from linear Rec.709 with reference white
// at 1. Without SURFACE_PQ or SURFACE_LINEAR it is sRGB. EXTENDED puts the linear signal
// through sRGB's curve, mirrored about 0 and unclipped, as macOS takes it.
#include "common/transfer.glsl"

// Reference white: in cd/m² for PQ, and else in the signal's unit.
uniform float u_surface_white;

#ifdef EXTENDED
// The fits in transfer.glsl hold only from 0 to 1.
vec3 linear_to_extended_srgb(vec3 x) {
    vec3 power = sign(x) * (1.055 * pow(abs(x), vec3(1.0 / 2.4)) - 0.055);
    return mix(power, x * 12.92, lessThanEqual(abs(x), vec3(0.0031308)));
}

vec3 extended_srgb_to_linear(vec3 x) {
    vec3 power = sign(x) * pow((abs(x) + 0.055) / 1.055, vec3(2.4));
    return mix(power, x / 12.92, lessThanEqual(abs(x), vec3(0.04045)));
}
#endif

vec3 to_surface(vec3 light) {
#if defined(SURFACE_PQ)
    return nits_to_pq(mat3(TO_BT2020) * light * u_surface_white);
#elif defined(EXTENDED)
    return linear_to_extended_srgb(light * u_surface_white);
#elif defined(SURFACE_LINEAR)
    return light * u_surface_white;
#else
    return linear_to_srgb(light);
#endif
}

vec3 from_surface(vec3 signal) {
#if defined(SURFACE_PQ)
    return mat3(FROM_BT2020) * pq_to_nits(signal) / u_surface_white;
#elif defined(EXTENDED)
    return extended_srgb_to_linear(signal) / u_surface_white;
#elif defined(SURFACE_LINEAR)
    return signal / u_surface_white;
#else
    return srgb_to_linear(signal);
#endif
}

vec3 srgb_on_surface(vec3 srgb) {
#if defined(SURFACE_PQ) || defined(SURFACE_LINEAR)
    return to_surface(srgb_to_linear(srgb));
#else
    return srgb;
#endif
}
