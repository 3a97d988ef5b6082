// A level's signal, with the profile so far in alpha.
#include "common/halve.glsl"
#include "enhancers/profiles/band.glsl"

uniform sampler2D u_signal;
noperspective in vec2 uv;
out vec4 result;

void main() {
    // A wide band takes only part of the room, so that texture can still be restored on top of it.
    const float SHARE = 0.4;
    vec4 own = textureLod(u_signal, uv, 0.0);
    result = vec4(own.xyz, with_band(own, halved(u_wider, uv), own.y / max(own.z, 1e-9), SHARE));
}
