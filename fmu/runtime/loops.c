/* Algebraic loops: damped Newton iteration that keeps its factors for as long as they converge fast.
 * A loop's memory holds its age, the factors with their pivots, and four work vectors. */
#include "runtime.h"

#define MOST_NEWTON_STEPS 100
#define SMALL_NUDGES 3
#define MOST_NUDGES 10
#define CONVERGED 1e-11
#define NOISE 1e-5 /* what rounding may leave in a loop of ideal switches */

enum { UNFACTORED, STALE, EXACT };

static int factor_loop(gl_instance *m, const gl_loop *loop) {
    const int n = loop->size;
    double *age = m->memory + loop->memory, *matrix = age + 1;
    gl_jacobian(m, loop->pattern, loop->column, loop->unknowns, loop->first_residual, matrix);
    *age = gl_factor(matrix, n) ? EXACT : UNFACTORED;
    return *age == EXACT;
}

/* The Newton correction at the present residuals, and its size relative to the unknowns at `origin`. */
static double correct(gl_instance *m, const gl_loop *loop, const double *origin, double *correction) {
    double size = 0;
    gl_copy_values(correction, m->v + loop->first_residual, loop->size);
    gl_substitute(m->memory + loop->memory + 1, loop->size, correction);
    for (int i = 0; i < loop->size; i++)
        size = gl_max(size, fabs(correction[i]) / (fabs(origin[i]) + 0.01 * loop->nominals[i]));
    return isfinite(size) ? size : HUGE_VAL;
}

static void go_to(gl_instance *m, const gl_loop *loop, const double *origin, const double *correction, double share) {
    for (int i = 0; i < loop->size; i++)
        m->v[loop->unknowns[i]] = share == 0 ? origin[i] : origin[i] - share * correction[i];
    loop->residual(m, m->v);
}

static void read_unknowns(const gl_instance *m, const gl_loop *loop, double *values) {
    for (int i = 0; i < loop->size; i++) values[i] = m->v[loop->unknowns[i]];
}

static int is_solved_exactly(const gl_instance *m, const gl_loop *loop) {
    for (int i = 0; i < loop->size; i++)
        if (m->v[loop->first_residual + i] != 0) return 0;
    return 1;
}

static double largest(const double *values, int count) {
    double found = 0;
    for (int i = 0; i < count; i++) found = gl_max(found, fabs(values[i]));
    return found;
}

/* How much of a correction takes no unknown more than halfway to its min or max. */
static double share_within_bounds(const gl_loop *loop, const double *origin, const double *correction) {
    double share = 1;
    for (int i = 0; i < loop->size; i++) {
        const double room = correction[i] > 0 ? origin[i] - loop->bounds[2 * i] : loop->bounds[2 * i + 1] - origin[i];
        if (room > 0 && share * fabs(correction[i]) > room / 2) share = room / 2 / fabs(correction[i]);
    }
    return share;
}

static int iterate(gl_instance *m, const gl_loop *loop, double *work, int bounded) {
    const int n = loop->size;
    double *age = m->memory + loop->memory, *origin = work, *correction = work + n, *next = work + 2 * n;
    int has_correction = 0;
    double size = 0;
    for (int iteration = 0; iteration < MOST_NEWTON_STEPS; iteration++) {
        if (is_solved_exactly(m, loop)) return 1;
        if (*age == UNFACTORED) {
            if (!factor_loop(m, loop)) return 0;
            has_correction = 0;
        }
        const int exact = *age == EXACT;
        read_unknowns(m, loop, origin);
        if (!has_correction) size = correct(m, loop, origin, correction);
        if (size < (exact ? CONVERGED : 1e-14)) return 1;
        double share = bounded ? share_within_bounds(loop, origin, correction) : 1, next_size;
        for (;; share /= 2) {
            go_to(m, loop, origin, correction, share);
            next_size = correct(m, loop, origin, next);
            if (next_size < size || !exact || share < 1e-8) break;
            if (size < 1e-7 && next_size < 1e-7) return 1; /* rounding allows no better */
            if (largest(correction, n) + largest(next, n) < 1e-10 * largest(origin, n)) return 1;
        }
        *age = share == 1 && next_size < 0.05 * size ? STALE : UNFACTORED;
        if (*age == STALE && next_size < CONVERGED) return 1;
        if (!(next_size < size)) {
            go_to(m, loop, origin, correction, 0);
            if (exact) return size < NOISE;
        }
        gl_copy_values(correction, next, n);
        size = next_size;
        has_correction = 1;
    }
    return 0;
}

/* A guess of 0, the default, is often a singular point. And where the solution has ended, as a comparator's
 * does, the next may lie on the other side, or far off. */
static double nudged(double guess, double scale, int nudge) {
    if (nudge <= SMALL_NUDGES) return guess + 0.1 * nudge * nudge * scale;
    const int far = nudge - SMALL_NUDGES - 1;
    return far ? (far % 2 ? -1 : 1) * pow(10, (far + 1) / 2) * (fabs(guess) + scale) : -guess;
}

/* A trial that the solver gives up must not leave a loop on another of its solutions. */
GL_API void gl_keep_guesses(gl_instance *m) {
    for (int i = 0; i < gl_model.n_guesses; i++) m->memory[gl_model.kept_guesses + i] = m->v[gl_model.guesses[i]];
}

GL_API void gl_restore_guesses(gl_instance *m) {
    for (int i = 0; i < gl_model.n_guesses; i++) m->v[gl_model.guesses[i]] = m->memory[gl_model.kept_guesses + i];
}

GL_API void gl_solve_loop(gl_instance *m, const gl_loop *loop) {
    const int n = loop->size;
    double *age = m->memory + loop->memory, *guess = age + 1 + n * n + n;
    if (*age == EXACT) *age = STALE;
    read_unknowns(m, loop, guess);
    loop->residual(m, m->v);
    if (m->only_guessing) return;
    /* From start values the way is long, and a full step may end near a solution that was not meant. */
    if (loop->bounds && m->v[gl_model.initial] != 0) {
        if (iterate(m, loop, guess + n, 1)) return;
        *age = UNFACTORED;
        go_to(m, loop, guess, guess, 0);
    }
    for (int nudge = 1; !iterate(m, loop, guess + n, 0); nudge++) {
        *age = UNFACTORED;
        if (nudge > MOST_NUDGES) {
            go_to(m, loop, guess, guess, 0);
            if (!m->unsolved) m->unsolved = loop;
            return;
        }
        for (int i = 0; i < n; i++) m->v[loop->unknowns[i]] = nudged(guess[i], loop->nominals[i] / (1 + 0.37 * (i % 5)), nudge);
        loop->residual(m, m->v);
    }
}

/* The implicit function theorem: the unknowns' tangents are those that keep the residuals at zero. */
GL_API void gl_differentiate_loop(gl_instance *m, const gl_loop *loop) {
    const int n = loop->size;
    double *age = m->memory + loop->memory, *work = age + 1 + n * n + n, *tangents = m->v + gl_model.n_values;
    if (*age != EXACT && !factor_loop(m, loop)) {
        m->unsolved = loop;
        return;
    }
    for (int i = 0; i < n; i++) tangents[loop->unknowns[i]] = 0;
    loop->tangent(m, m->v);
    gl_copy_values(work, tangents + loop->first_residual, n);
    gl_substitute(age + 1, n, work);
    for (int i = 0; i < n; i++) tangents[loop->unknowns[i]] = -work[i];
    loop->tangent(m, m->v);
}
