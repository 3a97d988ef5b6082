// Ends the halving of 4:2:0 video, whose chroma has the picture's size already.
#include "source/packed/halve.glsl"
#include "source/packed/words.glsl"

// All are packed and unfiltered. The luma's rows have been halved.
uniform sampler2D u_luma, u_cb, u_cr;
noperspective in vec2 uv;
out uvec4 result;

// From the chroma's sites to the pixels' centres, in samples.
const vec2 SHIFT = vec2(CHROMA_SHIFT);

vec4 chroma_row(sampler2D plane, float v) {
    float texel = floor(gl_FragCoord.x);
    vec4 own = four_samples(plane, texel, v), next = four_samples(plane, texel + sign(SHIFT.x), v);
    return mix(own, SHIFT.x > 0.0 ? vec4(own.yzw, next.x) : vec4(next.w, own.xyz), abs(SHIFT.x));
}

vec4 chroma(sampler2D plane) {
    float next_v = uv.y + sign(SHIFT.y) / float(textureSize(plane, 0).y);
    vec4 own = chroma_row(plane, uv.y);
    return SHIFT.y == 0.0 ? own : mix(own, chroma_row(plane, next_v), abs(SHIFT.y));
}

void main() {
    mat4x3 pixels = transpose(mat3x4(halved_down(u_luma, uv), chroma(u_cb), chroma(u_cr)));
    for (int i = 0; i < 4; i++) result[i] = to_word(pixels[i]);
}
