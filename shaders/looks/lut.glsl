// A .cube file's tables, applied to the picture as sRGB codes.
#include "common/color.glsl"
#include "common/transfer.glsl"

// The curves are wrapped into rows, since they may be longer than a texture is wide.
uniform sampler2D u_lut_curves;
uniform sampler3D u_lut_lattice;
uniform vec3 u_lut_curves_low, u_lut_curves_high, u_lut_lattice_low, u_lut_lattice_high;
uniform int u_lut_curves_last;

vec3 curves_point(int index) {
    int width = textureSize(u_lut_curves, 0).x;
    return texelFetch(u_lut_curves, ivec2(index % width, index / width), 0).rgb;
}

vec3 through_curves(vec3 rgb) {
    vec3 share = (rgb - u_lut_curves_low) / (u_lut_curves_high - u_lut_curves_low);
    vec3 position = clamp(share, 0.0, 1.0) * float(u_lut_curves_last);
    for (int c = 0; c < 3; c++) {
        int below = min(int(position[c]), u_lut_curves_last - 1);
        rgb[c] = mix(curves_point(below)[c], curves_point(below + 1)[c], position[c] - float(below));
    }
    return rgb;
}

// Tetrahedral interpolation, which reads greys from the lattice's greys alone.
vec3 through_lattice(vec3 rgb) {
    vec3 share = (rgb - u_lut_lattice_low) / (u_lut_lattice_high - u_lut_lattice_low);
    int last = textureSize(u_lut_lattice, 0).x - 1;
    vec3 position = clamp(share, 0.0, 1.0) * float(last);
    ivec3 corner = min(ivec3(position), last - 1);
    vec3 f = position - vec3(corner);
    float most = max3(f), least = min3(f), middle = f.r + f.g + f.b - most - least;
    // Across the cell, one axis at a time. Where axes tie, the corner between has no weight.
    ivec3 first = ivec3(equal(f, vec3(most))), second = ivec3(greaterThan(f, vec3(least)));
    return (1.0 - most) * texelFetch(u_lut_lattice, corner, 0).rgb
         + (most - middle) * texelFetch(u_lut_lattice, corner + first, 0).rgb
         + (middle - least) * texelFetch(u_lut_lattice, corner + second, 0).rgb
         + least * texelFetch(u_lut_lattice, corner + 1, 0).rgb;
}

vec3 through_lut(vec3 light) {
#ifndef CLIP_GAMUT
    light = into_gamut(light, luminance(light));
#endif
    vec3 signal = linear_to_srgb(clamp(light, 0.0, 1.0));
#ifdef LUT_CURVES
    signal = through_curves(signal);
#endif
#ifdef LUT_LATTICE
    signal = through_lattice(signal);
#endif
    return srgb_to_linear(clamp(signal, 0.0, 1.0));
}
