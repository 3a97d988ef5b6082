// The Cb and Cr planes of an R'G'B' picture.

uniform sampler2D u_source;
noperspective in vec2 uv;
layout(location = 0) out float cb;
layout(location = 1) out float cr;

void main() {
#ifdef SUBSAMPLED
    // Sited on the left luma sample, as players assume: [1 2 1] across, and for 4:2:0 [1 1] down.
    vec2 left = uv - vec2(1.0 / float(textureSize(u_source, 0).x), 0.0);
    vec3 rgb = 0.5 * (textureLod(u_source, uv, 0.0).rgb + textureLod(u_source, left, 0.0).rgb);
#else
    vec3 rgb = texelFetch(u_source, ivec2(gl_FragCoord.xy), 0).rgb;
#endif
    cb = dot(vec4(TO_CB), vec4(rgb, 1.0));
    cr = dot(vec4(TO_CR), vec4(rgb, 1.0));
}
