// Over each cell of a rectangle: the least, the sum and the greatest luminance, then the least
// that is above zero.
#include "common/color.glsl"
#include "source/light.glsl"

uniform vec2 u_picture_size;
// The first pixel, then the width and height.
uniform ivec4 u_area;
out vec4 result;

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy);
    ivec2 first = u_area.xy + cell * u_area.zw / CELLS;
    ivec2 end = u_area.xy + (cell + 1) * u_area.zw / CELLS;
    result = vec4(3e38, 0.0, -3e38, 3e38);
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) {
            float nits = luminance(source_light((vec2(x, y) + 0.5) / u_picture_size));
            result = vec4(min(result.x, nits), result.y + nits, max(result.z, nits),
                          nits > 0.0 ? min(result.w, nits) : result.w);
        }
    }
}
