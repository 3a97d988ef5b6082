// Inverts the cumulative histogram at two shares.

uniform sampler2D u_histogram, u_span;
uniform vec2 u_shares;
out vec4 result;

void main() {
    int bins = textureSize(u_histogram, 0).x;
    vec2 bins_below = vec2(0.0);
    for (int bin = 0; bin < bins; bin++) {
        vec2 share = texelFetch(u_histogram, ivec2(bin, 0), 0).xy;
        bins_below += clamp((u_shares - share.x + share.y) / max(share.y, 1e-9), 0.0, 1.0);
    }
    vec4 span = texelFetch(u_span, ivec2(0), 0);
    result = vec4(span.x + (span.y - span.x) * bins_below / float(bins), span.zw);
}
