// Reading a packed plane, each of whose texels holds four neighbouring samples of a row.

// `plane` is unfiltered. Past the row's ends, its first and last samples are repeated.
vec4 four_samples(sampler2D plane, float texel, float v) {
    float texels = float(textureSize(plane, 0).x);
    vec4 four = textureLod(plane, vec2((texel + 0.5) * (1.0 / texels), v), 0.0);
    return texel < 0.0 ? four.xxxx : texel >= texels ? four.wwww : four;
}
