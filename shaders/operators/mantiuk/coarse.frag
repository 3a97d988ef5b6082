// What `solution.glsl` needs of a solved level: the solution, the level and its slope.

uniform sampler2D u_solution, u_level;
noperspective in vec2 uv;
out vec4 result;

void main() {
    vec2 slope = vec2(textureLodOffset(u_level, uv, 0.0, ivec2(1, 0)).r
                    - textureLodOffset(u_level, uv, 0.0, ivec2(-1, 0)).r,
                      textureLodOffset(u_level, uv, 0.0, ivec2(0, 1)).r
                    - textureLodOffset(u_level, uv, 0.0, ivec2(0, -1)).r) / 2.0;
    result = vec4(textureLod(u_solution, uv, 0.0).r, textureLod(u_level, uv, 0.0).r, length(slope), 0.0);
}
