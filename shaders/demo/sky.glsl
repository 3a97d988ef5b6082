// All that is far away: air, sun, moon, stars, clouds and mountains.
#include "demo/day.glsl"
#include "demo/noise.glsl"

vec3 air(Hour hour, vec3 ray) {
    float height = max(ray.y, 0.0);
    vec3 off_sun = ray - hour.to_sun, off_moon = ray - hour.to_moon;
    float low = 1.0 / (1.0 + height * (5.0 + 34.0 * height));
    float near_sun = 1.0 / (1.0 + 9.0 * off_sun.x * off_sun.x + 60.0 * off_sun.y * off_sun.y);
    float near_moon = 1.0 / (1.0 + 70.0 * dot(off_moon, off_moon));
    return mix(hour.zenith, hour.horizon, low) + hour.glow * near_sun * near_sun * (0.3 + low)
         + vec3(0.016, 0.019, 0.024) * near_moon;
}

// Ripples smear a reflected disc, which `smear` stands for: the same light over a wider patch.
float disc(vec3 ray, vec3 center, float radius, float smear) {
    float away = distance(ray, center), wide = radius + smear;
    float inside = 1.0 - smoothstep(0.85 * radius, wide, away);
    return inside * inside * radius * radius / (wide * wide);
}

vec3 heavens(Hour hour, vec3 ray, float smear) {
    const float SUN_OVER_LIT_WALL = 9000.0, MOON_NITS = 400.0;
    vec3 light = SUN_OVER_LIT_WALL * hour.direct * disc(ray, hour.to_sun, 0.014, smear)
               + MOON_NITS * vec3(1.0, 0.98, 0.92) * disc(ray, hour.to_moon, 0.015, smear);
    // On water most of that light goes into glints too fine to draw, and the stars are lost.
    if (smear > 0.0) return 0.02 * light;
    vec2 field = 60.0 * ray.xy / ray.z;
    float draw = hash(field.x, field.y);
    vec2 off_star = fract(field) - 0.25 - 0.5 * fract(draw * vec2(97.0, 631.0));
    float star = max(1.0 - 40.0 * dot(off_star, off_star), 0.0) * step(0.88, draw);
    float magnitude = fract(draw * 4099.0);
    return light + 0.6 * star * star * magnitude * magnitude * magnitude;
}

vec3 clouded(Hour hour, vec3 ray, vec3 clear, vec3 beyond, float seconds) {
    vec2 at = ray.xz / (ray.y + 0.09) * vec2(1.1, 1.5) + vec2(3.0 + 0.03 * seconds, 11.0);
    float density = billows(at);
    // The sun and the moon are kept in the clear.
    float gap = min(distance(ray, hour.to_sun), distance(ray, hour.to_moon));
    float cover = smoothstep(0.5, 0.72, density) * smoothstep(0.03, 0.2, gap)
                * smoothstep(0.02, 0.14, ray.y);
    float thin = 1.0 - smoothstep(0.55, 0.85, density);
    vec3 cloud = 0.55 * (clear + hour.horizon) + thin * (0.3 * hour.direct + 0.16 * hour.glow);
    return mix(clear + beyond, cloud, cover);
}

vec3 sky(Hour hour, vec3 ray, float smear, float seconds) {
    vec3 clear = air(hour, ray);
    vec3 light = clouded(hour, ray, clear, heavens(hour, ray, smear), seconds);
    float bearing = ray.x / ray.z, rise = ray.y / ray.z;
    // A valley lets the setting sun through.
    float valley = 0.3 + 0.7 * smoothstep(0.0, 0.45, abs(bearing - 0.33));
    float rock = noise(vec2(60.0 * bearing + 40.0 * rise, 45.0 * rise));
    vec3 haze = mix(air(hour, vec3(ray.x, 0.05, ray.z)), hour.zenith, 0.55);
    for (int range = 0; range < 3; range++) {
        float nearness = float(range) / 2.0;
        float crest = valley * mix(0.23, 0.07, nearness) * crags(4.0 * bearing + 9.0, 5 + range);
        vec3 slope = vec3(0.05, 0.085, 0.045) * (0.5 + rock) * skylight(hour);
        float mist = mix(0.66, 0.17, nearness) + 0.16 * (1.0 - rise / crest);
        light = rise < crest ? mix(slope, haze, mist) : light;
    }
    return light;
}
