// Puts Cb and Cr in one texture, so that each later pixel filters once for both.

uniform sampler2D u_cb, u_cr;
out vec2 result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    result = vec2(texelFetch(u_cb, at, 0).r, texelFetch(u_cr, at, 0).r);
}
