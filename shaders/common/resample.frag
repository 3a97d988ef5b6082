// Scales a texture along one axis.
#include "common/resample.glsl"

noperspective in vec2 uv;
out vec4 result;

void main() {
    result = resampled(uv);
}
