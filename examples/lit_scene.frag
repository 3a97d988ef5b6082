#version 330 core
// Plain lighting in cd/m², with no thought for the screen: that is the mapper's job.

const vec3 MOONLIGHT_NITS = vec3(0.05, 0.06, 0.08);

uniform vec3 u_eye;
uniform vec4 u_lamp;
uniform vec3 u_lamp_nits;
uniform vec4 u_balls[7];
in vec3 v_position, v_normal;
// Reflectance, then 1 for the lamp.
flat in vec4 v_material;
out vec4 nits;

float unshadowed(vec3 to_lamp, float range) {
    float share = 1.0;
    for (int i = 0; i < 7; i++) {
        vec3 to_ball = u_balls[i].xyz - v_position;
        float along = dot(to_ball, to_lamp);
        float miss = length(to_ball - along * to_lamp) - u_balls[i].w;
        if (along > 0.0 && along < range) share *= smoothstep(-0.05, 0.05, miss / along);
    }
    return share;
}

void main() {
    vec3 normal = normalize(v_normal), to_lamp = u_lamp.xyz - v_position;
    float range = length(to_lamp);
    to_lamp /= range;
    vec3 lit = u_lamp_nits * pow(u_lamp.w / range, 2.0) * max(dot(normal, to_lamp), 0.0)
             * unshadowed(to_lamp, range);
    float gloss = pow(max(dot(normal, normalize(to_lamp + normalize(u_eye - v_position))), 0.0), 200.0);
    float tile = v_position.y < 0.001 ? 0.6 + 0.4 * mod(floor(v_position.x) + floor(v_position.z), 2.0) : 1.0;
    vec3 surface = tile * v_material.rgb * (lit + MOONLIGHT_NITS * (0.6 + 0.4 * normal.y)) + 2.0 * gloss * lit;
    nits = vec4(mix(surface, u_lamp_nits, v_material.a), 1.0);
}
