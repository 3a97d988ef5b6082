// Gathers a pixel's stored samples from the planes, at upright coordinates.
#include "common/texel.glsl"
#include "source/orientation.glsl"

#ifdef IN_WORDS

#include "source/packed/words.glsl"

uniform usampler2D u_words;

vec4 stored_pixel(vec2 upright) {
    return vec4(word_pixel(u_words, stored_position(upright)), 1.0);
}

vec4 stored_smooth(vec2 upright) {
    return vec4(word_block(u_words, stored_position(upright)), 1.0);
}

#else

// Each plane is given twice. A pass may read it filtered or unfiltered, but not both.
uniform sampler2D u_plane0, u_plane1, u_plane2;
uniform sampler2D u_unfiltered_plane0, u_unfiltered_plane1, u_unfiltered_plane2;

vec4 plane_pixel(sampler2D plane, sampler2D unfiltered, vec2 at) {
#if defined(DRAFT)
    return textureLod(plane, at, 0.0);
#elif defined(REPAIR)
    return texel_repaired(plane, texel_under(plane, at));
#else
    return textureLod(unfiltered, at, 0.0);
#endif
}

vec4 chroma(sampler2D plane, sampler2D unfiltered, vec2 at) {
#ifdef CHROMA_WINDOW
    // From luma to chroma coordinates: the siting, and the padding of odd sizes.
    const vec4 WINDOW = vec4(CHROMA_WINDOW);
    return textureLod(plane, at * WINDOW.xy + WINDOW.zw, 0.0);
#else
    return plane_pixel(plane, unfiltered, at);
#endif
}

vec4 with_other_planes(vec4 first, vec2 at) {
#if PLANES == 3
    return vec4(first.r, chroma(u_plane1, u_unfiltered_plane1, at).r,
                chroma(u_plane2, u_unfiltered_plane2, at).r, 1.0);
#elif PLANES == 2
    return vec4(first.r, chroma(u_plane1, u_unfiltered_plane1, at).rg, 1.0);
#elif defined(GRAY)
    return vec4(first.rrr, 1.0);
#else
    return first;
#endif
}

vec4 stored_pixel(vec2 upright) {
    vec2 at = stored_position(upright);
    return with_other_planes(plane_pixel(u_plane0, u_unfiltered_plane0, at), at);
}

vec4 stored_smooth(vec2 upright) {
#ifdef REPAIR
    // Filtering would spread NaN.
    return stored_pixel(upright);
#else
    vec2 at = stored_position(upright);
    return with_other_planes(textureLod(u_plane0, at, 0.0), at);
#endif
}

#endif
