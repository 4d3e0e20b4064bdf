/* The L-stable, singly diagonally implicit Runge-Kutta method of order 4 from Hairer and Wanner,
 * Solving Ordinary Differential Equations II, table IV.6.5, with the model's exact Jacobian. */
#include "runtime.h"

#define DIAGONAL 0.25
#define MOST_ITERATIONS 8

/* Slope 0, at the step's start, only seeds the first guess. */
static const gl_tableau sdirk = {
    .stages = 6,
    .c = {0, 0.25, 0.75, 0.55, 0.5, 1},
    .a = {{0},
          {0},
          {0, 0.5},
          {0, 17.0 / 50, -1.0 / 25},
          {0, 371.0 / 1360, -137.0 / 2720, 15.0 / 544},
          {0, 25.0 / 24, -49.0 / 48, 125.0 / 16, -85.0 / 12}},
    .error = {0, -3.0 / 16, -27.0 / 32, 25.0 / 32, 0, 0.25},
};

static int update_jacobian(gl_instance *m, double t0) {
    const int n = gl_model.states.count;
    gl_copy_values(m->v + gl_model.states.first, GL_X0(m), n);
    gl_restore_guesses(m);
    m->v[0] = t0;
    m->stage = GL_STORED;
    if (!gl_try_stage(m, GL_LOCALS)) return 0;
    memset(m->v + gl_model.n_values, 0, (size_t)gl_model.n_values * sizeof(double));
    gl_jacobian(m, gl_model.pattern, gl_model.tangent, NULL, gl_derivatives().first, m->jacobian);
    /* A slope such as sqrt's at 0 is infinite; the iteration needs only an approximation. */
    for (int i = 0; i < n * n; i++)
        if (!isfinite(m->jacobian[i])) m->jacobian[i] = 0;
    m->has_jacobian = 1;
    m->factored_step = 0;
    return 1;
}

static int update_factors(gl_instance *m, double h) {
    const int n = gl_model.states.count;
    if (fabs(h - m->factored_step) < 0.1 * h) return 1;
    for (int i = 0; i < n * n; i++) m->factors[i] = -h * DIAGONAL * m->jacobian[i];
    for (int i = 0; i < n; i++) m->factors[i * n + i] += 1;
    m->factored_step = gl_factor(m->factors, n) ? h : 0;
    return m->factored_step != 0;
}

/* Simplified Newton on x = base + h*DIAGONAL*f(x), from the guess in `v`. */
static int solve_stage(gl_instance *m, const double *base, double h) {
    const int n = gl_model.states.count;
    double *x = m->v + gl_model.states.first, *correction = GL_SCRATCH(m), previous = 0;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        m->stage = GL_STORED;
        if (!gl_try_stage(m, GL_DERIVATIVES)) return 0;
        for (int i = 0; i < n; i++) correction[i] = base[i] + h * DIAGONAL * x[n + i] - x[i];
        gl_substitute(m->factors, n, correction);
        const double size = gl_error_norm(m, correction);
        if (size == HUGE_VAL) return 0;
        for (int i = 0; i < n; i++) x[i] += correction[i];
        if (size < 1e-7) return 1;
        if (iteration) {
            const double rate = size / previous;
            if (rate >= 0.9) return size < 1e-4;
            if (size * rate / (1 - rate) < 0.005) return 1;
        }
        previous = size;
    }
    return 0;
}

static int solve_stages(gl_instance *m, double t0, double h, double t1) {
    const int n = gl_model.states.count;
    double *x = m->v + gl_model.states.first, *base = GL_SCRATCH(m) + n;
    if (!update_factors(m, h)) return 0;
    for (int s = 1; s < sdirk.stages; s++) {
        double *slope = GL_SLOPES(m) + s * n;
        gl_combine(m, GL_X0(m), h, sdirk.a[s], s, base);
        for (int i = 0; i < n; i++) x[i] = s == 1 ? base[i] : base[i] + h * DIAGONAL * slope[i - n];
        m->v[0] = sdirk.c[s] == 1 ? t1 : t0 + sdirk.c[s] * h;
        if (!solve_stage(m, base, h)) return 0;
        for (int i = 0; i < n; i++) slope[i] = (x[i] - base[i]) / (h * DIAGONAL);
    }
    return 1;
}

GL_API double gl_implicit_attempt(gl_instance *m, double t0, double h, double t1) {
    const int solved = (m->has_jacobian && solve_stages(m, t0, h, t1)) ||
                       (update_jacobian(m, t0) && solve_stages(m, t0, h, t1));
    m->stage = GL_STORED;
    if (!solved) return HUGE_VAL;
    gl_combine(m, NULL, h, sdirk.error, sdirk.stages, GL_SCRATCH(m));
    gl_substitute(m->factors, gl_model.states.count, GL_SCRATCH(m)); /* the embedded method is not stiffly stable */
    return gl_error_norm(m, GL_SCRATCH(m));
}
