// A list, laid out in the rows of a texture.

vec4 entry(sampler2D table, int index) {
    int width = textureSize(table, 0).x;
    return texelFetch(table, ivec2(index % width, index / width), 0);
}
