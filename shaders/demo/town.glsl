// The shapes near by, in metres: x to the right, y up from the water, z along the boat's course.
// A rampart with a tunnel crosses the lake; behind it a quay with gabled houses runs on the left.
#include "demo/noise.glsl"

const float TUNNEL_START = 44.0, TUNNEL_END = 84.0, TUNNEL_RADIUS = 3.2, ARCH_SPRING = 1.3;
const float RAMPART_HEIGHT = 6.5, ARCH_SPACING = 11.0;
const float QUAY_X = -8.0, QUAY_HEIGHT = 1.1, FRONT_X = -14.0;
const float HOUSE_WIDTH = 6.5, HOUSE_DEPTH = 11.0, TOWN_END = 312.0, ROOF_SLOPE = 1.05;
const float LAMP_X = -8.6, LAMP_HEIGHT = 4.6, LAMP_SPACING = 13.0, LAMP_RADIUS = 0.24;
const float FAR = 1e5;

const int SKY = 0, RAMPART = 1, VAULT = 2, QUAY = 3, FRONT = 4, SIDE = 5, ROOF = 6, POST = 7, LAMP = 8;

struct Hit {
    float range;
    int surface;
    vec3 normal;
};

void consider(inout Hit hit, bool met, float range, int surface, vec3 normal) {
    if (met && range > 0.0 && range < hit.range) hit = Hit(range, surface, normal);
}

// Across the nearest arch, from its middle.
float across_arch(float x) {
    return x - ARCH_SPACING * round(x / ARCH_SPACING);
}

// From the middle of the arch's curve, or from its centre line lower down.
float arch_distance(vec3 at) {
    return length(vec2(across_arch(at.x), max(at.y - ARCH_SPRING, 0.0)));
}

void meet_rampart(inout Hit hit, vec3 from, vec3 ray) {
    float to_face = (TUNNEL_START - from.z) / ray.z;
    vec3 entry = from + max(to_face, 0.0) * ray;
    bool through = arch_distance(entry) < TUNNEL_RADIUS;
    float top = RAMPART_HEIGHT + 0.7 * step(0.45, fract(entry.x / 2.2));
    consider(hit, !through && entry.y < top, to_face, RAMPART, vec3(0, 0, -1));

    vec2 start = vec2(across_arch(entry.x), entry.y - ARCH_SPRING);
    float a = dot(ray.xy, ray.xy), b = dot(start, ray.xy);
    float c = dot(start, start) - TUNNEL_RADIUS * TUNNEL_RADIUS;
    float to_curve = (sqrt(max(b * b - a * c, 0.0)) - b) / a;
    float to_wall = (TUNNEL_RADIUS - start.x * sign(ray.x)) / max(abs(ray.x), 1e-6);
    float inside = start.y + to_wall * ray.y < 0.0 ? to_wall : to_curve;
    vec2 met = start + inside * ray.xy;
    consider(hit, through && entry.z + inside * ray.z < TUNNEL_END, max(to_face, 0.0) + inside,
             VAULT, -vec3(met.x, max(met.y, 0.0), 0.0) / TUNNEL_RADIUS);
}

float eaves_height(float house) {
    return QUAY_HEIGHT + 0.7 + 2.9 * floor(2.0 + 2.6 * hash(house, 1.0));
}

bool in_town(float z) {
    return z > TUNNEL_END && z < TOWN_END;
}

void meet_houses(inout Hit hit, vec3 from, vec3 ray) {
    float to_front = (FRONT_X - from.x) / ray.x;
    vec3 front = from + to_front * ray;
    float first = floor(front.z / HOUSE_WIDTH);
    float gable = ROOF_SLOPE * HOUSE_WIDTH * (0.5 - abs(fract(front.z / HOUSE_WIDTH) - 0.5));
    consider(hit, in_town(front.z) && front.y < eaves_height(first) + gable, to_front, FRONT,
             vec3(1, 0, 0));
    // A ray that clears one gable may still meet the next houses' roofs and side walls.
    for (int i = 0; i < 3; i++) {
        float house = first + float(i), near_z = house * HOUSE_WIDTH, eaves = eaves_height(house);
        bool stands = in_town(near_z) && to_front > 0.0;
        float to_side = (near_z - from.z) / ray.z;
        vec3 side = from + to_side * ray;
        consider(hit, stands && i > 0 && side.y < eaves && side.x > FRONT_X - HOUSE_DEPTH, to_side,
                 SIDE, vec3(0, 0, -1));
        float to_roof = (eaves - from.y + ROOF_SLOPE * (from.z - near_z)) / (ray.y - ROOF_SLOPE * ray.z);
        vec3 roof = from + to_roof * ray;
        bool on_roof = abs(roof.z - near_z - 0.25 * HOUSE_WIDTH) < 0.25 * HOUSE_WIDTH
                    && roof.x < FRONT_X && roof.x > FRONT_X - HOUSE_DEPTH;
        consider(hit, stands && on_roof, to_roof, ROOF, vec3(0.0, 0.69, -0.72));
    }
}

vec3 nearest_lamp(float z) {
    return vec3(LAMP_X, LAMP_HEIGHT, LAMP_SPACING * round(z / LAMP_SPACING));
}

void meet_quay(inout Hit hit, vec3 from, vec3 ray) {
    float to_wall = (QUAY_X - from.x) / ray.x;
    vec3 wall = from + to_wall * ray;
    consider(hit, in_town(wall.z) && wall.y < QUAY_HEIGHT, to_wall, QUAY, vec3(1, 0, 0));
    float to_top = (QUAY_HEIGHT - from.y) / ray.y;
    vec3 top = from + to_top * ray;
    consider(hit, in_town(top.z) && top.x < QUAY_X && ray.y < 0.0, to_top, QUAY, vec3(0, 1, 0));

    vec3 lamp = nearest_lamp(from.z + (LAMP_X - from.x) / ray.x * ray.z);
    float to_lamp = (lamp.z - from.z) / ray.z;
    vec2 off = (from + to_lamp * ray - lamp).xy;
    bool stands = in_town(lamp.z);
    float girth = off.y > -0.42 || off.y < -2.7 ? 0.11 : 0.055;
    consider(hit, stands && length(off) < LAMP_RADIUS, to_lamp, LAMP, vec3(0, 0, -1));
    consider(hit, stands && abs(off.x) < girth && off.y < 0.0, to_lamp, POST, vec3(0, 0, -1));
}

Hit first_hit(vec3 from, vec3 ray) {
    Hit hit = Hit(FAR, SKY, vec3(0));
    meet_rampart(hit, from, ray);
    meet_houses(hit, from, ray);
    meet_quay(hit, from, ray);
    return hit;
}
