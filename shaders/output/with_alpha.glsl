// A finished signal, with the alpha that the canvas asks for.
#include "common/alpha.glsl"
#include "source/light.glsl"

vec4 with_alpha(vec3 signal, vec2 at) {
#if defined(ALPHA_PREMULTIPLIED)
    float alpha = source_alpha(at);
    return vec4(signal * coverage(alpha), alpha);
#elif defined(ALPHA_STRAIGHT) || defined(ALPHA_COPIED)
    return vec4(signal, source_alpha(at));
#else
    return vec4(signal, 1.0);
#endif
}
