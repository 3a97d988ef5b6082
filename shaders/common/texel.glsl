// Unfiltered reads.

vec4 texel_clamped(sampler2D source, ivec2 at) {
    return texelFetch(source, clamp(at, ivec2(0), textureSize(source, 0) - 1), 0);
}

// As `texel_clamped`, for a texture that is given unfiltered. A software renderer finds it cheaper.
vec4 texel_unfiltered(sampler2D source, ivec2 at) {
    return textureLod(source, (vec2(at) + 0.5) * (1.0 / vec2(textureSize(source, 0))), 0.0);
}

// The texel under `at`, which lies inside the texture.
ivec2 texel_under(sampler2D source, vec2 at) {
    return ivec2(at * vec2(textureSize(source, 0)));
}

vec4 texel_at(sampler2D source, vec2 at) {
    return texelFetch(source, texel_under(source, at), 0);
}

// Tests on the bits, which no optimiser may assume away.
const uint INFINITY_BITS = 0x7f800000u;

vec4 finite_or_zero(vec4 value) {
    uvec4 exponent = floatBitsToUint(value) & INFINITY_BITS;
    return mix(value, vec4(0.0), equal(exponent, uvec4(INFINITY_BITS)));
}

// REPAIR is the largest size of a repaired value.
#ifdef REPAIR

bvec4 overflowed(vec4 value) {
    return equal(floatBitsToUint(value), uvec4(INFINITY_BITS));
}

vec4 neighbor_of(sampler2D source, ivec2 at, ivec2 step) {
    vec4 next = texel_clamped(source, at + step);
#ifdef PACKED
    // The texel holds four neighbours in a row.
    vec4 own = texelFetch(source, at, 0);
    if (at.x + step.x < 0) next.w = own.x;
    if (at.x + step.x == textureSize(source, 0).x) next.x = own.w;
    return step.x < 0 ? vec4(next.w, own.xyz) : step.x > 0 ? vec4(own.yzw, next.x) : next;
#else
    return next;
#endif
}

// NaN and -Inf become 0. +Inf takes its brightest neighbour, so that a stray one throws no glare,
// while the inside of a sun that overflowed a half float gets the largest half.
vec4 texel_repaired(sampler2D source, ivec2 at) {
    const float LARGEST_HALF = 65504.0;
    vec4 value = texelFetch(source, at, 0);
    vec4 brightest = vec4(0.0), finite_neighbors = vec4(0.0);
    int neighbors = any(overflowed(value)) ? 4 : 0;
    for (int i = 0; i < neighbors; i++) {
        ivec2 step = (i < 2 ? ivec2(1, 0) : ivec2(0, 1)) * ((i & 1) * 2 - 1);
        vec4 neighbor = neighbor_of(source, at, step);
        brightest = max(brightest, finite_or_zero(neighbor));
        finite_neighbors += vec4(not(overflowed(neighbor)));
    }
    vec4 stand_in = mix(brightest, vec4(LARGEST_HALF), equal(finite_neighbors, vec4(0.0)));
    value = mix(finite_or_zero(value), stand_in, overflowed(value));
    return clamp(value, -REPAIR, REPAIR);
}

#endif
