// What the field's Laplacian still lacks.
#define FIELD 1
#include "analysis/poisson/equation.glsl"

out float result;

void main() {
    result = residual(field_at(ivec2(0)));
}
