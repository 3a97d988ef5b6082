// Adds up the rows, as shares of the whole.

uniform sampler2D u_rows;
out vec2 result;

float weight_through(int bin, int row) {
    return texelFetch(u_rows, ivec2(bin / 4, row), 0)[bin % 4];
}

void main() {
    int bin = int(gl_FragCoord.x), height = textureSize(u_rows, 0).y;
    float through = 0.0, before = 0.0, whole = 0.0;
    for (int row = 0; row < height; row++) {
        through += weight_through(bin, row);
        before += weight_through(max(bin - 1, 0), row);
        whole += weight_through(BINS - 1, row);
    }
    result = vec2(through, bin > 0 ? through - before : through) / max(whole, 1e-20);
}
