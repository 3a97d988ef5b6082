// One weighted Jacobi step.
#include "analysis/poisson/equation.glsl"

uniform float u_weight;
out float result;

void main() {
    float center = field_at(ivec2(0)), diagonal = 2.0 * (u_stiffness.x + u_stiffness.y);
    result = diagonal > 0.0 ? center - u_weight * residual(center) / diagonal : 0.0;
}
