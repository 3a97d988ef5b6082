// Puts Cb and Cr in one texture, so that each later pixel filters once for both.

uniform sampler2D u_cb, u_cr;
noperspective in vec2 uv;
out vec2 result;

void main() {
    result = vec2(textureLod(u_cb, uv, 0.0).r, textureLod(u_cr, uv, 0.0).r);
}
