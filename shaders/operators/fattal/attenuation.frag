// The product over all scales of (gradient / its usual size)^(beta - 1), beside the base level.

uniform sampler2D u_base_level, u_steepness, u_steepness_extent;
uniform float u_beta;
noperspective in vec2 uv;
out vec4 result;

void main() {
    float usual = texelFetch(u_steepness_extent, ivec2(0), 0).b;
    result = texelFetch(u_base_level, ivec2(gl_FragCoord.xy), 0);
    result.g = exp2((u_beta - 1.0) * (textureLod(u_steepness, uv, 0.0).r - usual));
}
