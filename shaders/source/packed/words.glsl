// A picture with a 32-bit word for each pixel, four to a texel, so that one read gives Y, Cb and
// Cr. Chroma keeps its 10 bits, and luma gets two more for what shrinking has averaged.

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

// From 0 to 4: where `u` lies among its texel's pixels.
float place_in_texel(float u, int texels) {
    return 4.0 * fract(u * float(texels));
}

vec3 word_pixel(usampler2D words, vec2 at) {
    uvec4 four = textureLod(words, at, 0.0);
    float place = place_in_texel(at.x, textureSize(words, 0).x);
    uvec2 pair = place < 2.0 ? four.xy : four.zw;
    return from_word(fract(0.5 * place) < 0.5 ? pair.x : pair.y);
}

// The mean of 2×2 pixels round `at`, from one texel of each row.
vec3 word_block(usampler2D words, vec2 at) {
    ivec2 size = textureSize(words, 0);
    vec2 half_row = vec2(0.0, 0.5 / float(size.y));
    uvec4 above = textureLod(words, at - half_row, 0.0);
    uvec4 below = textureLod(words, at + half_row, 0.0);
    bool left = place_in_texel(at.x, size.x) < 2.0;
    uvec4 four = left ? uvec4(above.xy, below.xy) : uvec4(above.zw, below.zw);
    return 0.25 * (from_word(four.x) + from_word(four.y) + from_word(four.z) + from_word(four.w));
}
