// The log of each cell's mean luminance, and its weight.

uniform sampler2D u_moments;
out vec4 result;

void main() {
    vec4 moments = texelFetch(u_moments, ivec2(gl_FragCoord.xy), 0);
    result = vec4(log2(max(moments.w, 1e-20) / max(moments.z, 1e-9)), 0.0, 0.0, moments.z);
}
