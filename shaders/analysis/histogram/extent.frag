// Least, greatest, mean and total weight: of each row of samples (ROWS), then of those results.

uniform sampler2D u_source;
out vec4 result;

void main() {
    int width = textureSize(u_source, 0).x, row = int(gl_FragCoord.x);
    float least = 3e38, greatest = -3e38, sum = 0.0, weight = 0.0;
    for (int x = 0; x < width; x++) {
        vec4 part = texelFetch(u_source, ivec2(x, row), 0);
#ifdef ROWS
        part = part.rrra;
#endif
        least = part.a > 0.0 ? min(least, part.r) : least;
        greatest = part.a > 0.0 ? max(greatest, part.g) : greatest;
        sum += part.a * part.b;
        weight += part.a;
    }
    result = weight > 0.0 ? vec4(least, greatest, sum / weight, weight) : vec4(0.0);
}
