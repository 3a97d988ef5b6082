// Poisson's equation on one grid, for the field FIELD plus the coarser CORRECTION.

uniform sampler2D u_laplacian, u_field, u_correction;
// One over the cell's width and height squared; 0 along a side of one cell.
uniform vec2 u_stiffness;

// Clamping repeats the border, so nothing flows across it.
float field_at(ivec2 offset) {
    ivec2 size = textureSize(u_laplacian, 0);
    ivec2 at = clamp(ivec2(gl_FragCoord.xy) + offset, ivec2(0), size - 1);
    float value = 0.0;
#ifdef FIELD
    value += texelFetch(u_field, at, 0).r;
#endif
#ifdef CORRECTION
    value += textureLod(u_correction, (vec2(at) + 0.5) / vec2(size), 0.0).r;
#endif
    return value;
}

float residual(float center) {
    vec2 curvature = vec2(field_at(ivec2(-1, 0)), field_at(ivec2(0, -1))) - center
                   + (vec2(field_at(ivec2(1, 0)), field_at(ivec2(0, 1))) - center);
    return texelFetch(u_laplacian, ivec2(gl_FragCoord.xy), 0).r - dot(u_stiffness, curvature);
}
