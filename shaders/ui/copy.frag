// Shows a picture that was drawn earlier, pixel for pixel.
uniform sampler2D u_source;
out vec4 result;

void main() {
    result = texelFetch(u_source, ivec2(gl_FragCoord.xy), 0);
}
