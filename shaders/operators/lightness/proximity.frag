// A guided filter: the slope and offset that take a pixel's stops to those of its lighting.
// Texture joins the framework around it, while at an edge each pixel keeps its own level.

uniform sampler2D u_moments;
out vec2 result;

void main() {
    const float EDGE_VARIANCE = 1.0;
    vec4 moments = texelFetch(u_moments, ivec2(gl_FragCoord.xy), 0);
    vec2 means = moments.xy / max(moments.z, 1e-9);
    float edge = (means.y - means.x * means.x) / EDGE_VARIANCE;
    // Where there is next to nothing to average, deep in a bar, a pixel keeps its level too.
    float smoothed = min(100.0 * moments.z, 1.0) / (1.0 + edge * edge);
    result = vec2(1.0 - smoothed, smoothed * means.x);
}
