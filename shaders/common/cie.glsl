// CIE colour spaces, from linear Rec.709 with white at 1.

const mat3 TO_XYZ = mat3(0.41239080, 0.21263901, 0.01933082,
                         0.35758434, 0.71516868, 0.11919478,
                         0.18048079, 0.07219232, 0.95053215);
const mat3 FROM_XYZ = mat3(3.24096994, -0.96924364, 0.05563008,
                           -1.53738318, 1.87596750, -0.20397696,
                           -0.49861076, 0.04155506, 1.05697151);
const vec3 WHITE_XYZ = vec3(0.95045593, 1.0, 1.08905775);
const vec2 WHITE_UV = vec2(0.19783001, 0.46831999);

// A cube root with a straight toe.
vec3 lab_response(vec3 share) {
    return mix(share * (841.0 / 108.0) + 4.0 / 29.0, pow(max(share, 1e-3), vec3(1.0 / 3.0)),
               greaterThan(share, vec3(216.0 / 24389.0)));
}

vec3 from_lab_response(vec3 f) {
    return mix((f - 4.0 / 29.0) * (108.0 / 841.0), f * f * f, greaterThan(f, vec3(6.0 / 29.0)));
}

vec3 to_lab(vec3 rgb) {
    vec3 f = lab_response(TO_XYZ * rgb * (1.0 / WHITE_XYZ));
    return vec3(116.0 * f.y - 16.0, 500.0 * (f.x - f.y), 200.0 * (f.y - f.z));
}

float luminance_to_lightness(float share) {
    return 116.0 * lab_response(vec3(share)).x - 16.0;
}

float lightness_to_luminance(float lightness) {
    float f = (lightness + 16.0) / 116.0;
    return lightness > 8.0 ? f * f * f : lightness * (27.0 / 24389.0);
}

// u' and v' less those of white. Black counts as grey.
vec2 chromaticity_offset(vec3 rgb) {
    vec3 xyz = TO_XYZ * (max(rgb, 0.0) + 1e-9);
    return vec2(4.0, 9.0) * xyz.xy / dot(xyz, vec3(1.0, 15.0, 3.0)) - WHITE_UV;
}

vec3 from_chromaticity_offset(vec2 offset, float level) {
    vec2 at = WHITE_UV + offset;
    return FROM_XYZ * (level / (4.0 * at.y) * vec3(9.0 * at.x, 4.0 * at.y, 12.0 - 3.0 * at.x - 20.0 * at.y));
}
