/* Explicit Runge-Kutta methods. In each tableau the last stage is the step's end. */
#include "runtime.h"

static const gl_tableau euler = {.stages = 2, .c = {0, 1}, .a = {{0}, {1}}};

static const gl_tableau classic = {
    .stages = 5,
    .c = {0, 0.5, 0.5, 1, 1},
    .a = {{0}, {0.5}, {0, 0.5}, {0, 0, 1}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}},
};

/* Bogacki and Shampine's estimate is blind where the step equals a time constant, as round numbers
 * often do. Adding the difference from the midpoint rule moves that blind spot away from stable poles. */
static const gl_tableau third_order = {
    .stages = 4,
    .error_order = 3,
    .c = {0, 0.5, 0.75, 1},
    .a = {{0}, {0.5}, {0, 0.75}, {2.0 / 9, 1.0 / 3, 4.0 / 9}},
    .error = {11.0 / 72, -7.0 / 12, 5.0 / 9, -1.0 / 8},
};

static const gl_tableau dormand_prince = {
    .stages = 7,
    .error_order = 5,
    .c = {0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1},
    .a = {{0},
          {0.2},
          {3.0 / 40, 9.0 / 40},
          {44.0 / 45, -56.0 / 15, 32.0 / 9},
          {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
          {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
          {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}},
    .error = {71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40},
    .dense = {-12715105075.0 / 11282082432, 0, 87487479700.0 / 32700410799, -10690763975.0 / 1880347072,
              701980252875.0 / 199316789632, -1453857185.0 / 822651844, 69997945.0 / 29380423},
};

GL_API const gl_tableau *gl_explicit_method(const gl_instance *m) {
    if (gl_model.solver == GL_EULER) return &euler;
    if (gl_model.solver == GL_RK4) return &classic;
    return m->p.high_order ? &dormand_prince : &third_order;
}

static GL_INLINE void combine(const gl_instance *m, const double *start, double h, const double *weights, int count,
                              double *result) {
    const int n = gl_model.states.count;
    const double *slopes = GL_SLOPES(m);
    GL_UNROLL(4)
    for (int i = 0; i < n; i++) {
        double sum = weights[0] * slopes[i];
        GL_UNROLL(7)
        for (int s = 1; s < count; s++)
            if (weights[s] != 0) sum += weights[s] * slopes[s * n + i];
        result[i] = start ? start[i] + h * sum : h * sum;
    }
}

/* result = start + h * (the first `count` slopes, weighted); no start means zero. */
GL_API void gl_combine(const gl_instance *m, const double *start, double h, const double *weights, int count,
                       double *result) {
    combine(m, start, h, weights, count, result);
}

static GL_INLINE double take_stages(gl_instance *m, const gl_tableau *method, double t0, double h, double t1) {
    const int n = gl_model.states.count;
    double *x = m->v + gl_model.states.first;
    GL_UNROLL(7)
    for (int s = 1; s < method->stages; s++) {
        combine(m, GL_X0(m), h, method->a[s], s, x);
        m->v[0] = method->c[s] == 1 ? t1 : t0 + method->c[s] * h;
        m->stage = GL_STORED;
        if (!gl_try_stage(m, GL_DERIVATIVES) || !gl_all_finite(x + n, n)) return HUGE_VAL;
        gl_copy_values(GL_SLOPES(m) + s * n, x + n, n);
    }
    if (!method->error_order) return 0;
    combine(m, NULL, h, method->error, method->stages, GL_SCRATCH(m));
    return gl_error_norm(m, GL_SCRATCH(m));
}

/* By gl_explicit_method(). Each method gets code of its own, with its tableau written into it. */
GL_API double gl_explicit_attempt(gl_instance *m, double t0, double h, double t1) {
    if (gl_model.solver == GL_EULER) return take_stages(m, &euler, t0, h, t1);
    if (gl_model.solver == GL_RK4) return take_stages(m, &classic, t0, h, t1);
    return m->p.high_order ? take_stages(m, &dormand_prince, t0, h, t1) : take_stages(m, &third_order, t0, h, t1);
}

/* Hermite's cubic, plus Dormand and Prince's quartic term. */
GL_API void gl_explicit_interpolate(gl_instance *m, const gl_tableau *method, double h, double share) {
    const int last = method->stages - 1;
    const double rest = 1 - share;
    double weights[GL_STAGES];
    for (int s = 0; s <= last; s++) {
        const double end = s < last ? method->a[last][s] : 0;
        weights[s] = share * share * ((3 - 2 * share) * end + rest * rest * method->dense[s]);
    }
    weights[0] += share * rest * rest;
    weights[last] -= share * share * rest;
    gl_combine(m, GL_X0(m), h, weights, last + 1, m->v + gl_model.states.first);
}

/* The last two stages of Dormand-Prince are at one time, so their slopes give the dominant eigenvalue.
 * The method's stability ends where the step times that is 3.3. */
GL_API int gl_explicit_looks_stiff(const gl_instance *m) {
    const int n = gl_model.states.count;
    double slopes_apart = 0, states_apart = 0;
    for (int i = 0; i < n; i++) {
        double gap = 0;
        for (int s = 0; s < 6; s++) gap += (dormand_prince.a[6][s] - dormand_prince.a[5][s]) * GL_SLOPES(m)[s * n + i];
        states_apart += gap * gap;
        slopes_apart += gl_square(GL_SLOPES(m)[6 * n + i] - GL_SLOPES(m)[5 * n + i]);
    }
    return slopes_apart > 2 * 2 * states_apart;
}
