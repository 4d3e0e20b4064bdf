/* Jacobians from tangents, a colour of columns at a time. */
#include "runtime.h"

static void seed_colour(gl_instance *m, const gl_pattern *pattern, const int *arguments, int first, int end,
                        double seed) {
    for (int k = first; k < end; k++) {
        const int column = pattern->columns ? pattern->columns[k] : k;
        m->v[gl_model.n_values + (arguments ? arguments[column] : gl_model.states.first + column)] = seed;
    }
}

/* `arguments` are the columns' slots; without them, the states are. `matrix` gets the rows, one after another. */
GL_API void gl_jacobian(gl_instance *m, const gl_pattern *pattern, gl_function *tangent, const int *arguments,
                        int first_result, double *matrix) {
    const int n = pattern->size, sparse = pattern->columns != NULL;
    const double *results = m->v + gl_model.n_values + first_result;
    seed_colour(m, pattern, arguments, 0, n, 0);
    if (sparse) memset(matrix, 0, (size_t)n * (size_t)n * sizeof(double));
    for (int colour = 0; colour < pattern->n_colours; colour++) {
        const int first = sparse ? pattern->colours[colour] : colour;
        const int end = sparse ? pattern->colours[colour + 1] : colour + 1;
        seed_colour(m, pattern, arguments, first, end, 1);
        tangent(m, m->v);
        seed_colour(m, pattern, arguments, first, end, 0);
        for (int i = 0; !sparse && i < n; i++) matrix[i * n + colour] = results[i];
        for (int k = first; sparse && k < end; k++)
            for (int at = pattern->starts[k]; at < pattern->starts[k + 1]; at++)
                matrix[pattern->rows[at] * n + pattern->columns[k]] = results[pattern->rows[at]];
    }
}
