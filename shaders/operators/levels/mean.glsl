// From `smoothed_mean`.

uniform sampler2D u_mean;

// The picture's arithmetic mean, over the adapted level.
vec3 relative_mean() {
    vec4 mean = texelFetch(u_mean, ivec2(0), 0);
    return mean.rgb / max(mean.a, 1e-9);
}
