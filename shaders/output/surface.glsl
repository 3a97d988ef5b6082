// The signal of a window's or a host's surface, to and from linear Rec.709 with reference white
// at 1. Without SURFACE_PQ or SURFACE_LINEAR it is sRGB.
#include "common/transfer.glsl"

// Reference white: in cd/m² for PQ, and else in the signal's unit.
uniform float u_surface_white;

vec3 to_surface(vec3 light) {
#if defined(SURFACE_PQ)
    return nits_to_pq(mat3(TO_BT2020) * light * u_surface_white);
#elif defined(SURFACE_LINEAR)
    return light * u_surface_white;
#else
    return linear_to_srgb(light);
#endif
}

vec3 from_surface(vec3 signal) {
#if defined(SURFACE_PQ)
    return mat3(FROM_BT2020) * pq_to_nits(signal) / u_surface_white;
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
