// What the town is made of, and how it is lit.
#include "demo/day.glsl"
#include "demo/town.glsl"

const vec3 LAMPLIGHT = vec3(1.45, 0.92, 0.42);
const float LAMP_NITS = 400.0, WINDOW_NITS = 1.6;

vec3 masonry(vec2 at) {
    float course = floor(at.y / 0.45);
    vec2 block = vec2(at.x / 0.95 + hash(course, 3.0), at.y / 0.45);
    vec2 from_joint = (0.5 - abs(fract(block) - 0.5)) * vec2(0.95, 0.45);
    float face = smoothstep(0.0, 0.04, min(from_joint.x, from_joint.y));
    return vec3(0.5, 0.33, 0.18) * (0.6 + 0.5 * hash(block.x, course)) * (0.5 + 0.5 * face);
}

vec3 paint(float house) {
    const vec3 PAINTS[7] = vec3[](
        vec3(0.55, 0.07, 0.04), vec3(0.8, 0.5, 0.08), vec3(0.13, 0.3, 0.52), vec3(0.8, 0.74, 0.62),
        vec3(0.75, 0.24, 0.06), vec3(0.14, 0.36, 0.26), vec3(0.75, 0.42, 0.34));
    return PAINTS[int(mod(house, 7.0))];
}

// A house's front. Returns its reflectance, and adds the light of its windows to `glow`.
vec3 house_front(Hour hour, vec3 at, inout vec3 glow) {
    float house = floor(at.z / HOUSE_WIDTH), along = fract(at.z / HOUSE_WIDTH);
    float above_eaves = at.y - eaves_height(house);
    vec2 grid = vec2(along * 3.0, (at.y - QUAY_HEIGHT - 0.3) / 2.9);
    vec2 off = abs(fract(grid) - 0.5) * vec2(HOUSE_WIDTH / 3.0, 2.9);
    bool has_window = above_eaves < -0.4 || (abs(along - 0.5) < 0.16 && above_eaves < 2.4);
    bool in_frame = has_window && off.x < 0.62 && off.y < 0.88;
    bool in_pane = in_frame && off.x < 0.5 && off.y < 0.76 && min(off.x, off.y) > 0.045;
    bool in_trim = above_eaves > ROOF_SLOPE * HOUSE_WIDTH * (0.5 - abs(along - 0.5)) - 0.35;

    float room = hash(house * 3.0 + grid.x, 20.0 + grid.y);
    vec3 lit = WINDOW_NITS * mix(LAMPLIGHT, vec3(1.6, 0.7, 0.2), fract(room * 53.0))
             * (0.3 + fract(room * 211.0)) * (0.4 + fract(grid.y));
    glow += in_pane ? 0.16 * hour.horizon + lit * step(room, 0.3 * hour.evening) : vec3(0.0);
    return in_pane ? vec3(0.0) : in_frame || in_trim ? vec3(0.8) : paint(house);
}

// The share of the daylight that gets this deep into the tunnel.
float daylight_inside(float z) {
    vec2 depths = max(vec2(z - TUNNEL_START, TUNNEL_END - z), 0.0) / TUNNEL_RADIUS;
    vec2 shares = 1.0 / (1.0 + depths * depths);
    shares *= shares;
    return 0.5 * dot(shares, 0.15 + 0.85 * sqrt(shares));
}

// The luminance of a white surface under one globe.
vec3 lamplight(vec3 lamp, vec3 at, vec3 normal) {
    vec3 to_lamp = lamp - at;
    float squared = dot(to_lamp, to_lamp) + 0.1;
    return LAMPLIGHT * LAMP_NITS * LAMP_RADIUS * LAMP_RADIUS
         * max(dot(normal, to_lamp), 0.0) * inversesqrt(squared) / squared;
}

vec3 shade(Hour hour, Hit hit, vec3 at) {
    vec3 normal = hit.normal, glow = vec3(0.0);
    vec3 front = house_front(hour, at, glow);
    glow = hit.surface == FRONT ? glow : vec3(0.0);

    // Stones follow the curve of the vault, and fan out round its mouth.
    float round_arch = at.y < ARCH_SPRING ? at.y : ARCH_SPRING
                     + TUNNEL_RADIUS * atan(at.y - ARCH_SPRING, abs(across_arch(at.x)));
    bool in_ring = hit.surface == RAMPART && arch_distance(at) < TUNNEL_RADIUS + 0.7;
    vec2 on_wall = hit.surface == VAULT || in_ring ? vec2(at.z, round_arch)
                 : hit.surface == RAMPART ? at.xy : vec2(at.z, at.y + at.x);
    vec3 stone = masonry(on_wall) * (in_ring ? 1.4 : 1.0);
    stone *= mix(vec3(0.25, 0.36, 0.2), vec3(1.0), smoothstep(0.1, 0.9, at.y));

    vec3 color = hit.surface == FRONT ? front
                : hit.surface == SIDE ? paint(floor(at.z / HOUSE_WIDTH + 0.01))
                : hit.surface == ROOF ? vec3(0.36, 0.11, 0.06) * (0.8 + 0.3 * fract(at.y * 2.5))
                : hit.surface == POST ? vec3(0.02)
                : hit.surface == LAMP ? vec3(0.9) : stone;
    color *= 0.8 + 0.3 * noise(1.7 * vec2(at.x + at.z, at.y));

    vec3 to_light = normalize(mix(hour.to_sun, hour.to_moon, hour.night));
    vec3 light = (0.62 + 0.3 * normal.y) * skylight(hour)
               + hour.direct * (0.05 + max(dot(normal, to_light), 0.0));
    float lamps_on = smoothstep(0.1, 0.3, hour.evening);
    if (hit.surface == VAULT) {
        // Lanterns hang on each wall in turn.
        float bay = round(at.z / 5.0);
        vec3 lantern = vec3(at.x - across_arch(at.x), 2.7, 5.0 * bay);
        lantern.x += (mod(bay, 2.0) - 0.5) * 5.2;
        float fade = 1.0 - smoothstep(1.5, 2.5, abs(at.z - lantern.z));
        light = (0.4 * skylight(hour) + 0.08 * hour.direct) * daylight_inside(at.z)
              + 1.3 * fade * lamplight(lantern, at, normal);
        glow += LAMP_NITS * LAMPLIGHT * step(distance(at, lantern), 0.36);
    } else {
        vec3 lamp = nearest_lamp(at.z);
        vec3 next = lamp + vec3(0.0, 0.0, sign(at.z - lamp.z) * LAMP_SPACING);
        // The globes are shaded on the side of the bedrooms.
        light += (at.x < LAMP_X - 1.0 ? 0.07 : 0.3) * lamps_on * (lamplight(lamp, at, normal) + lamplight(next, at, normal));
    }
    glow += hit.surface == LAMP ? lamps_on * LAMP_NITS * LAMPLIGHT : vec3(0.0);
    return color * light + glow;
}
