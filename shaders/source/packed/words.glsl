// A picture with a 32-bit word for each pixel, four to a texel, so that one read gives Y, Cb and
// Cr. Chroma keeps its 10 bits, and luma gets two more for what shrinking has averaged.
#include "source/packed/row.glsl"

const uvec3 WORD_SHIFTS = uvec3(0, 12, 22), WORD_MASKS = uvec3(4095, 1023, 1023);
// The value of each field's lowest bit. CODE_SPAN is that of all of a sample's codes.
const vec3 WORD_STEPS = CODE_SPAN / vec3(WORD_MASKS + 1u);

uint to_word(vec3 samples) {
    uvec3 fields = min(uvec3(ivec3(roundEven(samples / WORD_STEPS))), WORD_MASKS) << WORD_SHIFTS;
    return fields.x | fields.y | fields.z;
}

vec3 from_word(uint word) {
    return vec3(ivec3(uvec3(word) >> WORD_SHIFTS & WORD_MASKS)) * WORD_STEPS;
}

vec3 word_pixel(usampler2D words, vec2 at) {
    uvec4 four = textureLod(words, at, 0.0);
    float place = place_in_texel(at.x, textureSize(words, 0).x);
    return from_word(place < 2.0 ? (place < 1.0 ? four.x : four.y) : (place < 3.0 ? four.z : four.w));
}

// The mean of the 2×2 block that holds `at`.
vec3 word_block(usampler2D words, vec2 at) {
    ivec2 size = textureSize(words, 0);
    vec2 half_row = vec2(0.0, 0.5 / float(size.y));
    uvec4 above = textureLod(words, at - half_row, 0.0), below = textureLod(words, at + half_row, 0.0);
    uvec4 block = place_in_texel(at.x, size.x) < 2.0 ? uvec4(above.xy, below.xy) : uvec4(above.zw, below.zw);
    return 0.25 * (from_word(block.x) + from_word(block.y) + from_word(block.z) + from_word(block.w));
}
