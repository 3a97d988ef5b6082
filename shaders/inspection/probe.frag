// One pixel's light.
#include "source/light.glsl"

uniform vec2 u_at;
out vec4 result;

void main() {
    result = vec4(source_light(u_at), 1.0);
}
