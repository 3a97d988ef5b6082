// The sum of log2 Y over each block. Every pixel counts, so the log average is exact.

uniform sampler2D u_luminance;
out float result;

void main() {
    ivec2 size = textureSize(u_luminance, 0), first = ivec2(gl_FragCoord.xy) * 4;
    float sum = 0.0;
    for (int y = 0; y < 4; y++) {
        // Four values within 1e-4..1e8 multiply safely, which saves three logarithms.
        float product = 1.0;
        for (int x = 0; x < 4; x++) {
            ivec2 at = first + ivec2(x, y);
            product *= all(lessThan(at, size)) ? texelFetch(u_luminance, at, 0).r : 1.0;
        }
        sum += log2(product);
    }
    result = sum;
}
