// The light of the hour, in cd/m². Twenty seconds run from afternoon to a moonlit night.

struct Hour {
    vec3 zenith, horizon;
    // The sky low around the sun.
    vec3 glow;
    // A white wall that faces the sun, or later the moon.
    vec3 direct;
    vec3 to_sun, to_moon;
    float night;
    // Windows light up one by one as this goes from 0 to 1.
    float evening;
};

// Light changes by ratios, so the keys are joined in the logarithm.
vec3 keyed(vec4 progress, vec3 day, vec3 golden, vec3 sunset, vec3 dusk, vec3 night) {
    vec3 stops = mix(log2(day), log2(golden), progress.x);
    stops = mix(stops, log2(sunset), progress.y);
    stops = mix(stops, log2(dusk), progress.z);
    return exp2(mix(stops, log2(night), progress.w));
}

Hour hour_at(float seconds) {
    vec4 p = clamp((seconds - vec4(8.5, 11.0, 12.8, 14.6)) / vec4(2.5, 1.8, 1.8, 1.9), 0.0, 1.0);
    Hour hour;
    hour.zenith = keyed(p, vec3(900, 2300, 6400), vec3(330, 640, 1500), vec3(42, 62, 150),
                        vec3(0.34, 0.55, 1.7), vec3(0.0016, 0.0030, 0.0070));
    hour.horizon = keyed(p, vec3(6200, 8200, 10500), vec3(2700, 2300, 2000), vec3(330, 170, 160),
                         vec3(2.6, 1.7, 2.6), vec3(0.008, 0.011, 0.017));
    hour.glow = keyed(p, vec3(5200, 4700, 3800), vec3(9000, 4300, 1100), vec3(2400, 560, 70),
                      vec3(16, 4.2, 0.7), vec3(0.002, 0.001, 0.001));
    hour.direct = keyed(p, vec3(30000, 27000, 22000), vec3(13000, 7000, 2400), vec3(700, 190, 30),
                        vec3(0.1, 0.06, 0.05), vec3(0.04, 0.04, 0.04));
    hour.to_sun = normalize(vec3(0.36, mix(0.36, -0.1, smoothstep(7.0, 16.0, seconds)), 1.0));
    hour.to_moon = normalize(vec3(0.5, mix(0.2, 0.3, smoothstep(11.0, 21.0, seconds)), 1.0));
    hour.night = p.w;
    hour.evening = smoothstep(12.8, 15.0, seconds);
    return hour;
}

vec3 skylight(Hour hour) {
    return 0.55 * hour.zenith + 0.45 * hour.horizon + 0.08 * hour.glow;
}
