// The four stages of unsharp_mesh.py. Vertices and pixels are lit by the same function.

uniform mat4 u_camera, u_lamp_camera;
uniform mat3 u_turn;
uniform vec3 u_eye, u_lamp;
uniform sampler2DShadow u_shadow_map;

vec3 light_at(vec3 position, vec3 normal, vec3 paint) {
    normal = normalize(normal);
    vec3 to_lamp = normalize(u_lamp - position);
    vec4 seen = u_lamp_camera * vec4(position + 0.02 * normal, 1.0);
    vec3 at = 0.5 + 0.5 * seen.xyz / seen.w;
    float lit = 0.0;
    for (int i = 0; i < 16; i++) {
        vec2 offset = 0.0015 * sqrt(float(i)) * vec2(cos(2.4 * float(i)), sin(2.4 * float(i)));
        lit += textureLod(u_shadow_map, at + vec3(offset, -0.004), 0.0) / 16.0;
    }
    lit *= max(dot(normal, to_lamp), 0.0);
    float gloss = pow(max(dot(normal, normalize(to_lamp + normalize(u_eye - position))), 0.0), 40.0);
    return paint * (0.6 * lit + vec3(0.28, 0.3, 0.34) * (0.8 + 0.2 * normal.y)) + 0.1 * gloss * lit;
}

#ifdef FRAGMENTS

in vec3 v_position, v_normal, v_paint, v_smoothed;
layout(location = 0) out vec4 light;
layout(location = 1) out vec4 smoothed;

void main() {
    light = vec4(light_at(v_position, v_normal, v_paint), 1.0);
    smoothed = vec4(v_smoothed, 1.0);
}

#else

in vec3 a_position, a_normal, a_smoothed;
// Reflectance, then 1 if it turns.
in vec4 a_material;
out vec3 v_position, v_normal, v_paint, v_smoothed, v_light;

void main() {
    mat3 turn = a_material.a > 0.0 ? u_turn : mat3(1.0);
    v_position = turn * a_position;
#if defined(SHADOW_MAP)
    gl_Position = u_lamp_camera * vec4(v_position, 1.0);
#elif defined(VERTEX_LIGHT)
    v_light = light_at(v_position, turn * a_normal, a_material.rgb);
#else
    v_normal = turn * a_normal;
    v_paint = a_material.rgb;
    v_smoothed = a_smoothed;
    gl_Position = u_camera * vec4(v_position, 1.0);
#endif
}

#endif
