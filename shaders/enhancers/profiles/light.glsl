// The source's light as countershading's reference.

vec2 reference_at(vec4 pixel, vec2 at) {
    return vec2(log2(max(pixel.a, REFERENCE_BLACK_NITS)), pixel.a > REFERENCE_BLACK_NITS);
}
