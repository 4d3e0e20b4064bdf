/* Initialisation and event iteration, as the Modelica specification's appendix B describes them. */
#include "runtime.h"

#define MOST_PASSES 200

/* Returns the slot of a discrete variable that changed, or 0. */
static GL_INLINE int update_pre(gl_instance *m, int first, int end) {
    double *v = m->v;
    int changed = 0;
    GL_UNROLL(32)
    for (int i = end - 1; i >= first; i--) {
        const gl_copy pre = gl_model.pre[i];
        if (i < gl_model.n_pre_discrete && !changed && gl_differ(v[pre.to], v[pre.from])) changed = pre.from;
        v[pre.to] = v[pre.from];
    }
    return changed;
}

/* Every loop starts from its start values. With `held_at_start`, so do the relations; otherwise they are
 * those of the solution in which none holds. */
static void guess_start(gl_instance *m, int held_at_start) {
    memset(m->memory, 0, (size_t)gl_model.n_memory * sizeof(double));
    memset(m->v + gl_model.held.first, 0, (size_t)gl_model.held.count * sizeof(double));
    gl_model.start(m, m->v);
    for (int i = 0; i < gl_model.n_input_starts; i++) {
        const gl_input_start *start = gl_model.input_starts + i;
        if (!m->v[start->given]) m->v[start->input] = m->v[start->value];
    }
    if (!gl_model.held.count) return;
    m->only_guessing = held_at_start;
    for (int round = 0; round <= held_at_start; round++) gl_follow_switches(m);
    m->only_guessing = 0;
    gl_model.start(m, m->v);
}

/* From the simplified forms to the actual ones in equal steps, each solution being the next one's guess. */
static int follow_homotopy(gl_instance *m, int steps) {
    m->v[gl_model.homotopy] = 0;
    guess_start(m, 1);
    for (int step = 0; step < steps; step++) {
        if (!gl_try_switches(m, gl_model.initialise) && m->unsolved) return 0;
        m->v[gl_model.homotopy] = (double)(step + 1) / steps;
    }
    return gl_try_switches(m, gl_model.initialise);
}

/* Solves the initial equations from the start values. It may be repeated with other parameters and inputs. */
GL_API int gl_initialise(gl_instance *m) {
    if (m->p.initialised) return 1;
    m->v[gl_model.initial] = 1;
    int solved = gl_model.needs_homotopy && (follow_homotopy(m, 4) || follow_homotopy(m, 64));
    if (gl_model.homotopy) m->v[gl_model.homotopy] = 1;
    if (!solved && gl_model.held.count) {
        guess_start(m, 1);
        solved = gl_try_switches(m, gl_model.initialise);
    }
    if (!solved) guess_start(m, 0);
    m->p.initialised = solved || gl_solve_switches(m, gl_model.initialise);
    return m->p.initialised;
}

static double next_tick(const double *v, const gl_clock *clock) {
    return v[clock->start] + v[clock->count] * v[clock->period];
}

static int start_clocks(gl_instance *m) {
    char text[256];
    double *v = m->v;
    for (int i = 0; i < gl_model.n_clocks; i++) {
        const gl_clock *clock = &gl_model.clocks[i];
        if (!(v[clock->period] > 100 * gl_instant(v[0])) || !isfinite(v[clock->start]))
            return gl_fail(m, "%s: the sample period must be positive, not %g",
                           gl_text(clock->text, text, sizeof text), v[clock->period]);
        v[clock->count] = gl_max(0, ceil((v[0] - gl_instant(v[0]) - v[clock->start]) / v[clock->period]));
    }
    return 1;
}

GL_API int gl_finish_initialising(gl_instance *m) {
    if (!gl_initialise(m) || !gl_run_checks(m, 1) || !gl_run_checks(m, 0) || !start_clocks(m)) return 0;
    update_pre(m, 0, gl_model.n_pre);
    m->v[gl_model.initial] = 0;
    gl_delays_start(m);
    m->stage = GL_STORED;
    m->p.event_due = 1;
    m->p.next_event = HUGE_VAL;
    m->p.burst_start = m->v[0];
    m->p.mode = m->co_simulation ? GL_STEP_MODE : GL_EVENT_MODE;
    return 1;
}

/* On arrival at an instant, before any input changes there. */
GL_API int gl_hold_left_limits(gl_instance *m) {
    if (gl_model.n_pre > gl_model.n_pre_discrete && !gl_reach_stage(m, GL_WATCH)) return 0;
    update_pre(m, gl_model.n_pre_unknowns, gl_model.n_pre);
    return 1;
}

/* The latest time event in (after, until], or the earliest after `after` where `until` is infinite. */
static GL_INLINE double pick_time_event(const gl_instance *m, double after, double until) {
    const int earliest = until == HUGE_VAL, n_timed = gl_model.n_clocks + gl_model.instants.count;
    double best = earliest ? HUGE_VAL : after;
    GL_UNROLL(8)
    for (int i = 0; i < n_timed + gl_model.n_delays; i++) {
        const double time = i < gl_model.n_clocks ? next_tick(m->v, &gl_model.clocks[i])
                            : i < n_timed         ? m->v[gl_model.instants.first + i - gl_model.n_clocks]
                                                  : gl_delay_next_jump(m, &gl_model.delays[i - n_timed]);
        if (time > after && time <= until && (earliest ? time < best : time > best)) best = time;
    }
    return best;
}

/* Events a rounding error apart, such as 3*0.1 and 0.3, are one: at the later time both are due. */
GL_API void gl_schedule(gl_instance *m) {
    const double first = pick_time_event(m, m->v[0], HUGE_VAL);
    m->p.next_event = first == HUGE_VAL ? first : pick_time_event(m, m->v[0], first + gl_instant(first));
}

static int raise_ticks(gl_instance *m) {
    double *v = m->v;
    int any = 0;
    GL_UNROLL(8)
    for (int i = 0; i < gl_model.n_clocks; i++) {
        const gl_clock *clock = &gl_model.clocks[i];
        if (next_tick(v, clock) > v[0] + gl_instant(v[0])) continue;
        v[clock->tick] = any = 1;
        v[clock->count]++;
        if (next_tick(v, clock) > v[0]) continue;
        /* An importer stepped over some. */
        v[clock->count] = gl_max(v[clock->count], floor((v[0] - v[clock->start]) / v[clock->period]));
        if (next_tick(v, clock) <= v[0]) v[clock->count]++;
    }
    return any;
}

static int apply_reinits(gl_instance *m) {
    int any = 0;
    for (int i = 0; i < gl_model.n_reinits; i++) {
        const gl_copy reinit = gl_model.reinits[i];
        any |= gl_differ(m->v[reinit.to], m->v[reinit.from]);
        m->v[reinit.to] = m->v[reinit.from];
    }
    return any;
}

/* Tells through `changed` which discrete variable, if any, and through `jumped` whether a state has changed. */
static GL_INLINE int run_pass(gl_instance *m, int *changed, int *jumped) {
    if (!gl_solve_switches(m, gl_model.event) || !gl_run_checks(m, 1)) return 0;
    *changed = update_pre(m, 0, gl_model.n_pre);
    *jumped = apply_reinits(m);
    m->p.burst_jumped |= *jumped;
    return 1;
}

/* Clocks tick in the first pass only. The C compiler sees that, and leaves what is sampled out of the others. */
GL_API int gl_event(gl_instance *m) {
    char name[256];
    const int ticking = raise_ticks(m);
    int changed = 0, jumped = 0;
    gl_delays_release(m);
    gl_release_sticking(m);
    update_pre(m, 0, gl_model.n_pre_unknowns);
    if (ticking && !run_pass(m, &changed, &jumped)) return 0;
    for (int pass = ticking; pass < MOST_PASSES; pass++) {
        GL_UNROLL(8)
        for (int i = 0; i < gl_model.n_clocks; i++) m->v[gl_model.clocks[i].tick] = 0;
        if (!run_pass(m, &changed, &jumped)) return 0;
        if (!changed && !jumped) {
            gl_schedule(m);
            return gl_run_checks(m, 0);
        }
    }
    return gl_fail(m, "at t = %.9g s: the event does not end: %s keeps changing", m->v[0],
                   changed ? gl_text(changed, name, sizeof name) : "a reinit");
}

GL_API int gl_terminate(gl_instance *m) {
    if (m->p.mode == GL_STEP_MODE && !gl_settle(m)) return 0;
    m->redoable = 0;
    if (gl_model.terminal) {
        m->v[gl_model.terminal] = 1;
        if (!gl_event(m)) return 0;
    }
    m->p.mode = GL_TERMINATED;
    return 1;
}
