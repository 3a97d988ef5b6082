// The squared distances, in texels, to the dark and the bright segment: along ROWS, then overall.

uniform sampler2D u_source, u_split;
out vec4 result;

void main() {
    const float FAR = 1e5;
    ivec2 at = ivec2(gl_FragCoord.xy), size = textureSize(u_source, 0);
    vec2 least = vec2(FAR);
#ifdef ROWS
    float border = texelFetch(u_split, ivec2(0), 0).y;
    for (int x = 0; x < size.x; x++) {
        vec4 level = texelFetch(u_source, ivec2(x, at.y), 0);
        // A bar belongs to neither.
        vec2 outside = level.a < 0.5 ? vec2(1.0) : vec2(level.x > border, level.x <= border);
        least = min(least, FAR * outside + float((x - at.x) * (x - at.x)));
    }
    result = vec4(least, 0.0, 0.0);
#else
    for (int y = 0; y < size.y; y++) {
        least = min(least, texelFetch(u_source, ivec2(at.x, y), 0).xy + float((y - at.y) * (y - at.y)));
    }
    // The Gaussian of (4.4), where a distance of 1 is half the shorter side.
    const float SIGMA = 0.5;
    float d = min(2.0 * (sqrt(max(least.x, least.y)) - 1.0) / float(min(size.x, size.y)), 1.0);
    result = vec4(exp(-d * d / (SIGMA * SIGMA)));
#endif
}
