// One axis of a group of scales: across from the luminance, or down from that result.
#include "eye_model/thesis/blur.glsl"

uniform sampler2D u_source;
out vec4 result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
#ifdef FROM_ONE_CHANNEL
    const ivec2 AXIS = ivec2(1, 0);
#else
    const ivec2 AXIS = ivec2(0, 1);
#endif
    result = blurred(u_source, at, AXIS, blur_tap(u_source, at));
}
