// Enlarges the finished picture.
#include "common/texel.glsl"
#include "output/dither.glsl"

uniform sampler2D u_source;
in vec2 uv;
out vec4 result;

// Catmull-Rom in five bilinear taps: the two central weights of each axis share one, and the
// corners, which weigh under 0.4% each, are left out.
vec4 bicubic(vec2 at) {
    vec2 size = vec2(textureSize(u_source, 0));
    vec2 centre = floor(at * size - 0.5) + 0.5, t = at * size - centre;
    vec2 before = t * (t * (1.0 - 0.5 * t) - 0.5), after = t * t * (0.5 * t - 0.5);
    vec2 inner = 1.0 - before - after;
    vec2 middle = (centre + t * (0.5 + t * (2.0 - 1.5 * t)) / inner) / size;
    vec2 low = (centre - 1.0) / size, high = (centre + 2.0) / size;
    vec4 arms = vec4(before * inner.yx, after * inner.yx);
    vec4 sum = inner.x * inner.y * textureLod(u_source, middle, 0.0)
             + arms.x * textureLod(u_source, vec2(low.x, middle.y), 0.0)
             + arms.y * textureLod(u_source, vec2(middle.x, low.y), 0.0)
             + arms.z * textureLod(u_source, vec2(high.x, middle.y), 0.0)
             + arms.w * textureLod(u_source, vec2(middle.x, high.y), 0.0);
    return sum / (inner.x * inner.y + dot(arms, vec4(1.0)));
}

void main() {
#if defined(PIXELATED)
    result = texel_at(u_source, uv);
#elif defined(DRAFT)
    result = textureLod(u_source, uv, 0.0);
#else
    result = clamp(bicubic(uv), 0.0, 1.0);
#endif
    result.rgb = dithered(result.rgb);
}
