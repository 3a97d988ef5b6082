// Tabulates the EETF of ITU-R BT.2390 (BT.2408, annex 5) as a gain, for this frame's peak.
#include "analysis/state.glsl"
#include "common/transfer.glsl"

uniform float u_stated_peak_nits, u_display_peak_nits, u_exposure;
// 0 when the user has set the peak.
uniform float u_measured_weight;
out float gain;

void main() {
    // The inverse of the position that operators/bt2390.glsl looks up.
    float position = gl_FragCoord.x / float(ENTRIES);
    float nits = u_display_peak_nits * position / (1.0 - position);

    float peak_nits = u_exposure * max(u_stated_peak_nits, u_measured_weight * meter.peak_nits);
    vec3 pq = nits_to_pq(vec3(nits, u_display_peak_nits, max(peak_nits, u_display_peak_nits)));
    float level = min(pq.x / pq.z, 1.0), top = pq.y / pq.z;
    float knee = max(1.5 * top - 0.5, 0.0);
    float shown = min(nits, u_display_peak_nits);
    if (level > knee) {
        float t = (level - knee) / (1.0 - knee), u = 1.0 - t;
        level = (1.0 + 2.0 * t) * u * u * knee + t * u * u * (1.0 - knee)
              + t * t * (3.0 - 2.0 * t) * top;
        shown = pq_to_nits(vec3(level * pq.z)).x;
    }
    // Stored over the position, which makes it nearly straight at both ends.
    gain = shown / (u_display_peak_nits * position);
}
