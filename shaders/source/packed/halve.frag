// Halves a packed plane along one axis, as from 4K to 1080p. Every pixel then has the same
// weights, and along a row four pixels can share their reads.
#include "common/catmull_rom.glsl"
#include "source/packed/row.glsl"

// Unfiltered.
uniform sampler2D u_source;
in vec2 uv;
out vec4 result;

// From the samples to either side of four pixels. The columns run from the nearest outwards.
vec4 halved(mat4 before, mat4 after) {
    vec4 mean = (before + after) * (0.5 * catmull_rom(vec4(0.25, 0.75, 1.25, 1.75)));
    return clamp(mean, min(min(before[0], before[1]), min(after[0], after[1])),
                 max(max(before[0], before[1]), max(after[0], after[1])));
}

#if AXIS == 0
vec4 along(float texels) {
    return four_samples(u_source, 2.0 * gl_FragCoord.x + texels - 0.5, uv.y);
}

void main() {
    vec4 a = along(-1.5), b = along(-0.5), c = along(0.5), d = along(1.5);
    result = halved(mat4(b.xz, c.xz, a.w, b.yw, c.y, a.z, b.xz, c.x, a.yw, b.yw),
                    mat4(b.yw, c.yw, b.z, c.xz, d.x, b.w, c.yw, d.y, c.xz, d.xz));
}
#else
vec4 along(float texels) {
    return textureLod(u_source, uv + vec2(0.0, texels / float(textureSize(u_source, 0).y)), 0.0);
}

void main() {
    result = halved(mat4(along(-0.5), along(-1.5), along(-2.5), along(-3.5)),
                    mat4(along(0.5), along(1.5), along(2.5), along(3.5)));
}
#endif
