// The terms of the regression of y on x, summed along each row.

uniform sampler2D u_levels, u_extent;
out vec4 result;

void main() {
    float mean = texelFetch(u_extent, ivec2(0), 0).z;
    int width = textureSize(u_levels, 0).x;
    result = vec4(0.0);
    for (int x = 0; x < width; x++) {
        vec4 level = texelFetch(u_levels, ivec2(x, gl_FragCoord.x), 0);
        result += level.a * vec4((level.x - mean) * vec2(level.x - mean, level.y), 0.0, 1.0);
    }
}
