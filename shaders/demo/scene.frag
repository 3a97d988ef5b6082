// The demo: a boat crosses a lake, passes through a tunnel and drifts along a quay into the night.
// Every shape is met in closed form, with no marching, so a software renderer can draw it too.
#include "common/color.glsl"
#include "demo/sky.glsl"
#include "demo/surfaces.glsl"

uniform float u_time;
uniform vec2 u_size;
noperspective in vec2 uv;
// Light, then depth.
out vec4 result;

vec3 boat_position() {
    // 10 m/s until the tunnel is behind, then slowing to a drift.
    float coasting = max(u_time - 8.0, 0.0);
    float z = 8.0 + 10.0 * min(u_time, 8.0) + 1.5 * coasting + 21.0 * (1.0 - exp(-coasting / 2.5));
    return vec3(0.4 + 1.6 * smoothstep(8.0, 14.0, u_time), 1.8 + 0.03 * sin(1.3 * u_time), z);
}

vec3 water_normal(vec2 at, float range) {
    vec2 slope = vec2(0.0), heading = vec2(0.3, 0.954);
    float frequency = 0.9, wander = 5.0 * noise(0.3 * at);
    for (int wave = 0; wave < 6; wave++) {
        // Waves finer than a pixel are left out instead of shimmering.
        float resolved = max(1.0 - frequency * range * range * 0.25 / u_size.y, 0.0);
        float phase = frequency * dot(heading, at) + 1.5 * sqrt(frequency) * u_time + wander;
        slope += resolved * heading * cos(phase);
        heading = mat2(-0.74, 0.673, -0.673, -0.74) * heading;
        frequency *= 1.6;
        wander *= -1.2;
    }
    return normalize(vec3(0.011 * slope.x, 1.0, 0.011 * slope.y));
}

vec3 radiance(Hour hour, vec2 at, out float range) {
    vec2 screen = (at - 0.5) * vec2(u_size.x / u_size.y, -1.0);
    vec3 from = boat_position(), ray = normalize(vec3(screen.x + 0.03, screen.y + 0.11, 0.92));
    Hit hit = first_hit(from, ray);

    vec3 light = vec3(0.0);
    float kept = 1.0, to_water = -from.y / min(ray.y, -1e-7);
    range = min(to_water, hit.range);
    bool mirrored = to_water < hit.range;
    if (mirrored) {
        from += to_water * ray;
        vec3 normal = water_normal(from.xz, to_water);
        float grazing = 1.0 - max(-dot(ray, normal), 0.0);
        kept = 0.06 + 0.84 * grazing * grazing * grazing * grazing * grazing;
        float sheltered = from.z > TUNNEL_START && from.z < TUNNEL_END ? daylight_inside(from.z) : 1.0;
        light = (1.0 - kept) * vec3(0.012, 0.05, 0.05) * skylight(hour) * sheltered;
        ray = reflect(ray, normal);
        ray.y = abs(ray.y);
        hit = first_hit(from, ray);
    }

    if (hit.surface == SKY) return light + kept * sky(hour, ray, mirrored ? 0.04 : 0.0, u_time);
    vec3 seen = shade(hour, hit, from + hit.range * ray);
    float haze = hit.surface == VAULT ? 0.0 : hit.range / (hit.range + 1500.0);
    return light + kept * mix(seen, hour.horizon, haze);
}

void main() {
    Hour hour = hour_at(u_time);
    // The four pixels of a quad first look at its four outer corners. If those agree there is no
    // edge inside, and they serve; otherwise each pixel takes four samples of its own.
    vec2 outward = 2.0 * mod(floor(gl_FragCoord.xy), 2.0) - 1.0;
    float range, ignored;
    vec3 light = radiance(hour, uv + 0.4 * outward / u_size, range);
    float stops = log2(luminance(light));
    int samples = fwidth(stops) > 0.3 ? 4 : 0;
    light = samples > 0 ? vec3(0.0) : light;
    vec2 offset = vec2(0.125, 0.375);
    for (int i = 0; i < samples; i++) {
        light += 0.25 * radiance(hour, uv + offset / u_size, ignored);
        offset = vec2(-offset.y, offset.x);
    }
    result = vec4(light, range);
}
