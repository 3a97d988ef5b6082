// The base layers: a bilateral filter, guided by the source's log luminance.

// Unfiltered.
uniform sampler2D u_signal;
noperspective in vec2 uv;
out vec4 result;

void main() {
    const int RADIUS = 4;
    const float SPACE_SIGMA = 2.0, RANGE_SIGMA = 0.4;
    vec2 texel = 1.0 / vec2(textureSize(u_signal, 0));
    float own = textureLod(u_signal, uv, 0.0).x;
    vec4 sum = vec4(0.0);
    for (int y = -RADIUS; y <= RADIUS; y++) {
        for (int x = -RADIUS; x <= RADIUS; x++) {
            vec3 other = textureLod(u_signal, uv + vec2(x, y) * texel, 0.0).xyz;
            vec3 apart = vec3(vec2(x, y) / SPACE_SIGMA, (other.x - own) / RANGE_SIGMA);
            sum += exp(-0.5 * dot(apart, apart)) * vec4(other, 1.0);
        }
    }
    result = sum / sum.w;
}
