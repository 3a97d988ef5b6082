// Adds up the rows: the share of the picture that lies in or above each bin, and the same counted
// by the colour that it has to lose.

uniform sampler2D u_weights, u_colors;
out vec2 result;

void main() {
    int bin = int(gl_FragCoord.x);
    vec2 sums = vec2(0.0);
    float whole = 1e-20;
    for (int row = 0; row < textureSize(u_weights, 0).y; row++) {
        ivec2 at = ivec2(bin / 4, row);
        sums += vec2(texelFetch(u_weights, at, 0)[bin % 4], texelFetch(u_colors, at, 0)[bin % 4]);
        whole += texelFetch(u_weights, ivec2(0, row), 0)[0];
    }
    result = sums / whole;
}
