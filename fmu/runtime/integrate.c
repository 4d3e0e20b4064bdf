/* Integration up to a time or the first state event: step control, choice of method, event location. */
#include "runtime.h"

#define MOST_STEPS 20000000
#define STIFF_AFTER 15
#define LOW_ORDER_WAIT 20

/* An accepted step. `method` is NULL for the implicit one. */
typedef struct {
    const gl_tableau *method;
    double t0, h, t1;
} step_t;

static int has_fixed_step(void) { return gl_model.solver == GL_RK4 || gl_model.solver == GL_EULER; }

/* The absolute tolerance is a hundredth of the relative one, times the state's nominal value. */
GL_API double gl_error_norm(const gl_instance *m, const double *error) {
    const double *x = m->v + gl_model.states.first, *nominal = m->v + gl_model.nominals.first;
    double worst = 0, sum = -0.0; /* the sum notices a NaN */
    GL_UNROLL(4)
    for (int i = 0; i < gl_model.states.count; i++) {
        const double share = fabs(error[i]) / (0.01 * nominal[i] + gl_greater(fabs(GL_X0(m)[i]), fabs(x[i])));
        worst = gl_greater(worst, share);
        sum += share;
    }
    return gl_all_finite(&sum, 1) ? worst / m->p.tolerance : HUGE_VAL;
}

static void move_to(gl_instance *m, double time) {
    m->v[0] = time;
    m->stage = GL_STORED;
}

static double attempt(gl_instance *m, const step_t *step) {
    gl_restore_guesses(m);
    if (!gl_model.states.count) {
        move_to(m, step->t1);
        return 0;
    }
    return step->method ? gl_explicit_attempt(m, step->t0, step->h, step->t1)
                        : gl_implicit_attempt(m, step->t0, step->h, step->t1);
}

static double growth(double error, int order) {
    return error < 1e-4 ? 5 : gl_greater(0.1, gl_lesser(5, 0.9 * pow(error, -1.0 / order)));
}

/* Whether growth() would surely neither shrink a step nor take it beyond that of which it is a `share`. This
 * spares most communication steps a pow(). */
static int keeps_step(double error, int order, double share) {
    const double base = 0.901 * share, cube = base * base * base;
    return error >= 1e-4 && error < 0.59 && error > (order == 3 ? cube : order == 4 ? cube * base : cube * base * base);
}

/* Third order is half the work where the importer's step, not the error, limits ours. The implicit method
 * pays where stability holds the step far below what is left to go. */
static void choose_method(gl_instance *m, const step_t *step, double error, double span) {
    gl_progress *p = &m->p;
    if (!step->method || !p->high_order) return;
    if (p->low_order_wait) p->low_order_wait--;
    else if (step->h >= span && error < 1e-4) p->high_order = 0;
    if (!m->jacobian || step->h * (8 + gl_model.states.count / 4) > span) return;
    p->stiff_steps = gl_explicit_looks_stiff(m) ? p->stiff_steps + 2 : p->stiff_steps - (p->stiff_steps > 0);
    p->stiff = p->stiff_steps > 2 * STIFF_AFTER;
}

static int fixed_step(gl_instance *m, step_t *step, double target) {
    const double steps = gl_max(1, ceil((target - step->t0) / gl_model.solver_step - 1e-6));
    step->method = gl_explicit_method(m);
    step->h = (target - step->t0) / steps;
    step->t1 = steps == 1 ? target : step->t0 + step->h;
    return attempt(m, step) < HUGE_VAL || gl_explain(m, "the fixed step is too long for this model");
}

static int controlled_step(gl_instance *m, step_t *step, double target, double span, double longest) {
    gl_progress *p = &m->p;
    const double left = target - step->t0;
    if (p->step == 0) p->step = span;
    for (;;) {
        const double wanted = gl_lesser(p->step, longest);
        step->method = p->stiff ? NULL : gl_explicit_method(m);
        step->h = left <= 1.01 * wanted ? left : left < 2 * wanted ? left / 2 : wanted;
        step->t1 = step->h == left ? target : step->t0 + step->h;
        const double error = attempt(m, step);
        const int order = p->stiff ? 4 : p->high_order ? 5 : 3;
        if (error <= 1) {
            /* A step cut short says nothing against the longer one, unless it nearly failed itself. */
            if (step->h * 5 > p->step && !keeps_step(error, order, step->h / p->step)) {
                const double factor = growth(error, order);
                if (factor < 1 || step->h * factor > p->step) p->step = step->h * factor;
            }
            if (order == 3 && p->step < left - step->h) p->high_order = 1;
            else choose_method(m, step, error, span);
            return 1;
        }
        if (order == 3) {
            p->high_order = 1;
            p->low_order_wait = LOW_ORDER_WAIT;
            continue;
        }
        p->step = step->h * gl_lesser(0.7, growth(error, order));
        if (p->step > gl_instant(step->t0)) continue;
        if (p->stiff || !m->jacobian || error == HUGE_VAL)
            return gl_explain(m, "the solver cannot keep its tolerance; does a variable grow without bound?");
        p->stiff = 1;
        p->step = span;
    }
}

static int any_crossed(const gl_instance *m) {
    const double *now = m->v + gl_model.indicators.first;
    for (int i = 0; i < gl_model.indicators.count; i++)
        if ((now[i] > 0) != (m->indicators0[i] > 0)) return 1;
    return 0;
}

/* Puts the model at `time` inside the step. The implicit method has no interpolant that is safe in a fast
 * transient, so it steps there anew. */
static int look_at(gl_instance *m, const step_t *step, double time) {
    gl_restore_guesses(m);
    if (!gl_model.states.count) move_to(m, time);
    else if (step->method) {
        gl_explicit_interpolate(m, step->method, step->h, (time - step->t0) / step->h);
        move_to(m, time);
    } else gl_implicit_attempt(m, step->t0, time - step->t0, time);
    return gl_reach_stage(m, GL_WATCH);
}

/* Regula falsi with the Illinois rule on the earliest crossing. Starts and ends just past a crossing. */
static int locate(gl_instance *m, const step_t *step, double span) {
    const int n = gl_model.indicators.count;
    const double *now = m->v + gl_model.indicators.first;
    double *before = m->indicators0, *after = m->indicators1;
    double left = step->t0, right = m->v[0], weight = 1;
    const double resolution = gl_min(1e-12, 1e-6 * span) + 10 * gl_instant(right);
    int side = 0;
    gl_copy_values(after, now, n);
    for (int round = 0; right - left > resolution; round++) {
        double share = 1;
        for (int i = 0; i < n; i++)
            if ((before[i] > 0) != (after[i] > 0)) {
                const double estimate = weight * before[i] / (weight * before[i] - after[i]);
                if (estimate < share) share = estimate;
            }
        if (round > 8 && round % 2) share = 0.5; /* an indicator that jumps defeats the secant */
        const double time = gl_min(right - resolution / 2, gl_max(left + resolution / 2, left + share * (right - left)));
        if (!look_at(m, step, time)) return 0;
        const int crossed = any_crossed(m), new_side = crossed ? 1 : -1;
        gl_copy_values(crossed ? after : before, now, n);
        *(crossed ? &right : &left) = time;
        weight = new_side != side ? 1 : crossed ? weight / 2 : weight * 2;
        side = new_side;
    }
    return m->v[0] == right || look_at(m, step, right);
}

/* An indicator may cross and return within a step that the states allow. So a step is also inspected halfway
 * if it is longer than any seen lately, or follows one that took an indicator much of its way to zero. */
static int needs_inspection(gl_instance *m, const step_t *step) {
    const double *end = m->v + gl_model.indicators.first;
    const int due = step->h * 1.9 > m->p.watch_step || m->p.unwatched_steps <= 0;
    m->p.unwatched_steps = due ? 7 : m->p.unwatched_steps - 1;
    for (int i = 0; i < gl_model.indicators.count; i++)
        if (fabs(end[i]) < 0.75 * fabs(m->indicators0[i])) m->p.unwatched_steps = 0;
    return due || !m->p.unwatched_steps;
}

/* Steps shrink while an indicator bends much against its size; unless it is leaving zero, the step is `undone`. */
static int inspect_halfway(gl_instance *m, const step_t *step, double span, int *undone) {
    const int n = gl_model.indicators.count;
    double *x = m->v + gl_model.states.first, *end = m->indicators1, *now = m->v + gl_model.indicators.first;
    const double *start = m->indicators0, shortest = gl_max(span / 4096, 100 * gl_instant(step->t0));
    gl_copy_values(end, now, n);
    gl_copy_values(GL_SCRATCH(m), x, gl_model.states.count);
    if (step->method) {
        if (!look_at(m, step, step->t0 + step->h / 2)) return 0;
    } else {
        for (int i = 0; i < gl_model.states.count; i++) x[i] = (x[i] + GL_X0(m)[i]) / 2;
        move_to(m, step->t0 + step->h / 2);
        gl_try_stage(m, GL_WATCH);
    }
    int bends = 0;
    for (int i = 0; i < n; i++) {
        const double size = fabs(start[i]) + fabs(now[i]) + fabs(end[i]) + 1e-9;
        if (!(fabs(start[i] - 2 * now[i] + end[i]) > 0.05 * size)) continue;
        const int leaving = fabs(start[i]) <= 1e-6 * size && 2 * fabs(now[i]) <= fabs(end[i]);
        bends = 1;
        *undone |= !leaving && step->h > 2 * shortest;
    }
    m->p.watch_step = bends ? gl_max(step->h / 2, shortest) : gl_max(m->p.watch_step, 2 * step->h);
    if (bends) m->p.unwatched_steps = 0;
    if (!*undone && step->method && any_crossed(m)) return 1;
    if (*undone) gl_restore_guesses(m);
    gl_copy_values(x, *undone ? GL_X0(m) : GL_SCRATCH(m), gl_model.states.count);
    move_to(m, *undone ? step->t0 : step->t1);
    return gl_reach_stage(m, GL_WATCH);
}

/* Gives the delays' histories points inside a step over which their signals bent. */
static int record_inside(gl_instance *m, const step_t *step) {
    const double end = m->v[0];
    const int pieces = gl_delays_pieces(m);
    for (int k = 1; k < pieces; k++)
        if (!look_at(m, step, step->t0 + k * (end - step->t0) / pieces) || !gl_delays_record(m)) return 0;
    return pieces == 1 || look_at(m, step, end);
}

static int begin_step(gl_instance *m) {
    const int n = gl_model.states.count;
    const double *x = m->v + gl_model.states.first, *indicators = m->v + gl_model.indicators.first;
    if (!gl_reach_stage(m, gl_model.indicators.count ? GL_WATCH : n ? GL_DERIVATIVES : GL_STORED)) return 0;
    if (!gl_all_finite(x, 2 * n)) return gl_explain(m, "a state is not finite");
    for (int i = 0; i < gl_model.indicators.count; i++) {
        if (isnan(indicators[i])) return gl_explain(m, "a relation compares NaN");
        m->indicators0[i] = indicators[i];
    }
    gl_keep_guesses(m);
    gl_copy_values(GL_X0(m), x, n);
    gl_copy_values(GL_SLOPES(m), x + n, n);
    return 1;
}

GL_API int gl_integrate(gl_instance *m, double target, int *crossed) {
    const double span = target - m->v[0];
    const int watching = gl_model.indicators.count > 0;
    if (!gl_model.states.count && !watching && !gl_model.n_delays && !gl_model.n_guesses && !has_fixed_step()) {
        if (span <= 0) return 1;
        move_to(m, target);
        return !gl_model.n_checks || (gl_reach_stage(m, GL_WATCH) && gl_run_checks(m, 0));
    }
    if (watching && m->p.watch_step == 0) m->p.watch_step = span / 256;
    for (long steps = 0; m->v[0] < target && !*crossed; steps++) {
        step_t step = {.t0 = m->v[0]};
        if (steps == MOST_STEPS)
            return gl_fail(m, "at t = %.9g s: %d solver steps in one communication step; the model is too stiff for "
                              "its solver, or chatters inside noEvent", step.t0, MOST_STEPS);
        if (!begin_step(m)) return 0;
        double longest = gl_model.n_delays ? gl_delays_longest_step(m) : HUGE_VAL;
        const int dwelling = watching && m->p.dwell > 0 && step.t0 + gl_instant(step.t0) < m->p.dwell_end;
        const int sticking = gl_any_sticks(m);
        if (sticking) longest = gl_min(longest, m->p.longest_sticking);
        if (dwelling) longest = gl_min(longest, m->p.dwell_end - step.t0);
        else if (watching) longest = gl_min(longest, gl_max(m->p.watch_step, 100 * gl_instant(step.t0)));
        if (!(has_fixed_step() ? fixed_step(m, &step, target) : controlled_step(m, &step, target, span, longest)))
            return 0;
        if (!watching && !gl_model.n_checks && !gl_model.n_delays) continue;
        if (!gl_reach_stage(m, GL_WATCH)) return 0;
        if (watching && !has_fixed_step() && !dwelling) {
            int undone = 0;
            if (needs_inspection(m, &step) && !inspect_halfway(m, &step, span, &undone)) return 0;
            if (undone) continue;
            if (any_crossed(m) && !locate(m, &step, span)) return 0;
        }
        *crossed = any_crossed(m) || sticking;
        if (gl_model.n_delays && !has_fixed_step() && !record_inside(m, &step)) return 0;
        if (!gl_delays_record(m) || (!*crossed && !gl_run_checks(m, 0))) return 0;
    }
    return 1;
}
