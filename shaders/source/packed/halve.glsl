// Halves a packed plane along one axis, as from 4K to 1080p. Every pixel then has the same
// weights, and along a row four pixels can share their reads. `plane` is unfiltered.
#include "common/catmull_rom.glsl"
#include "source/packed/row.glsl"

// From the samples to either side of four pixels. The columns run from the nearest outwards.
vec4 halved(mat4 before, mat4 after) {
    vec4 mean = (before + after) * (0.5 * catmull_rom(vec4(0.25, 0.75, 1.25, 1.75)));
    return clamp(mean, min(min(before[0], before[1]), min(after[0], after[1])),
                 max(max(before[0], before[1]), max(after[0], after[1])));
}

vec4 halved_across(sampler2D plane, vec2 at) {
    float left = 2.0 * gl_FragCoord.x - 1.0;
    vec4 a = four_samples(plane, left - 1.0, at.y), b = four_samples(plane, left, at.y);
    vec4 c = four_samples(plane, left + 1.0, at.y), d = four_samples(plane, left + 2.0, at.y);
    return halved(mat4(b.xz, c.xz, a.w, b.yw, c.y, a.z, b.xz, c.x, a.yw, b.yw),
                  mat4(b.yw, c.yw, b.z, c.xz, d.x, b.w, c.yw, d.y, c.xz, d.xz));
}

vec4 halved_down(sampler2D plane, vec2 at) {
    vec2 row = vec2(0.0, 1.0 / float(textureSize(plane, 0).y));
    mat4 above, below;
    for (int i = 0; i < 4; i++) {
        above[i] = textureLod(plane, at - (float(i) + 0.5) * row, 0.0);
        below[i] = textureLod(plane, at + (float(i) + 0.5) * row, 0.0);
    }
    return halved(above, below);
}
