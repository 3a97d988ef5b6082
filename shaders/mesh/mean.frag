// For each entry, the mean of the values in its group.
#include "mesh/table.glsl"

// A group is a run of the members: where it starts, and its length.
uniform sampler2D u_groups, u_members, u_values;
out vec2 result;

void main() {
    ivec2 group = ivec2(texelFetch(u_groups, ivec2(gl_FragCoord.xy), 0).xy);
    result = vec2(0.0);
    for (int i = 0; i < group.y; i++) {
        result += entry(u_values, int(entry(u_members, group.x + i).x)).xy;
    }
    result /= float(max(group.y, 1));
}
