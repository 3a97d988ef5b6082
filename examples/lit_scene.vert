#version 330 core
// A unit sphere's vertices, moved and scaled for each instance. A negative radius
// flattens it into the floor.

uniform mat4 u_camera;
in vec3 a_normal;
in vec4 a_sphere;
in vec4 a_material;
out vec3 v_position, v_normal;
flat out vec4 v_material;

void main() {
    bool is_floor = a_sphere.w < 0.0;
    v_normal = is_floor ? vec3(0, 1, 0) : a_normal;
    v_position = a_sphere.xyz + a_sphere.w * a_normal * vec3(1, is_floor ? 0 : 1, 1);
    v_material = a_material;
    gl_Position = u_camera * vec4(v_position, 1.0);
}
