// The means of x and y, as samples.

uniform sampler2D u_means;
noperspective in vec2 uv;
out vec4 result;

void main() {
    vec4 sums = textureLod(u_means, uv, 0.0);
    result = vec4(sums.xz / max(sums.w, 1e-9), 0.0, sums.w);
}
