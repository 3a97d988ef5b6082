// One pixel's light, then 1 if the source holds NaN there, or 2 for an infinity.
#include "common/texel.glsl"
#include "source/light.glsl"

uniform vec2 u_at;
out vec4 result;

float fault(sampler2D plane, vec2 at) {
    uvec3 bits = floatBitsToUint(texel_at(plane, at).rgb) & 0x7fffffffu;
    uint worst = max(bits.r, max(bits.g, bits.b));
    return worst > INFINITY_BITS ? 1.0 : worst == INFINITY_BITS ? 2.0 : 0.0;
}

void main() {
    result = vec4(source_light(u_at), 0.0);
#ifdef REPAIR
    vec2 at = stored_position(u_at);
    result.a = fault(u_plane0, at);
#if PLANES == 3
    result.a = max(result.a, max(fault(u_plane1, at), fault(u_plane2, at)));
#endif
#endif
}
