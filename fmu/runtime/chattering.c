/* State events that come too densely for time to advance.
 *
 * Where a relation drives the states back to its threshold from both sides, as an anti-windup limiter can, the
 * solution slides along it. The events are then kept a `dwell` apart, so short that the states stray from the
 * threshold by a hundred tolerances at most. */
#include "runtime.h"

#define BURST_EVENTS 1000
#define BURST_SECONDS 1e-4
#define STRAY 100

/* Counts a state event. An importer's solver cannot be made to dwell; and to put off a reinit, as that of a
 * bouncing ball, would lose it. Both fail. */
GL_API int gl_count_state_event(gl_instance *m) {
    char text[256];
    gl_progress *p = &m->p;
    if (p->burst_jumped || m->v[0] > p->dwell_end + 1e4 * p->dwell) p->dwell = 0;
    if (++p->burst_events < BURST_EVENTS) return 1;
    const double span = m->v[0] - p->burst_start;
    const int may_slide = m->co_simulation && !p->burst_jumped;
    p->burst_events = p->burst_jumped = 0;
    p->burst_start = m->v[0];
    if (span > BURST_SECONDS + BURST_EVENTS * 1e-11 * fabs(m->v[0]) || p->dwell > 0) return 1;
    if (!may_slide)
        return gl_fail(m, "at t = %.9g s: chattering: %s switched %d times in %.3g s. Give it a hysteresis, or smooth it",
                       m->v[0], gl_last_switch(m, text, sizeof text), BURST_EVENTS, span);
    if (!p->has_slid)
        gl_warn(m, "at t = %.9g s: %s chatters, so the run slides along its threshold", m->v[0],
                gl_last_switch(m, text, sizeof text));
    p->has_slid = 1;
    p->dwell = span / BURST_EVENTS + gl_instant(m->v[0]);
    p->dwell_end = m->v[0];
    return 1;
}

/* Runs a state event. While the run slides, the jump of the derivatives sets the time to the next one. */
GL_API int gl_state_event(gl_instance *m, double longest_dwell) {
    const int n = gl_model.states.count;
    const double *x = m->v + gl_model.states.first, *nominal = m->v + gl_model.nominals.first;
    if (m->p.dwell == 0) return gl_event(m);
    gl_copy_values(GL_SLOPES(m), x + n, n);
    if (!gl_event(m)) return 0;
    double dwell = gl_min(longest_dwell, 4 * m->p.dwell);
    for (int i = 0; i < n; i++) {
        const double allowed = STRAY * m->p.tolerance * (0.01 * nominal[i] + fabs(x[i]));
        if (dwell * fabs(x[n + i] - GL_SLOPES(m)[i]) > allowed) dwell = allowed / fabs(x[n + i] - GL_SLOPES(m)[i]);
    }
    m->p.dwell = gl_max(dwell, 100 * gl_instant(m->v[0]));
    m->p.dwell_end = m->v[0] + m->p.dwell;
    return 1;
}
