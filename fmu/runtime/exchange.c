/* Model Exchange: the importer integrates, and calls here at events and after its steps. */
#include "runtime.h"

GL_API int gl_enter_event_mode(gl_instance *m) {
    if (m->p.mode == GL_EVENT_MODE) return 1;
    if (fabs(m->v[0] - m->p.next_event) <= gl_drift(m->v[0])) gl_set_time(m, m->p.next_event);
    if (!gl_delays_record(m) || !gl_hold_left_limits(m)) return 0;
    if (m->v[0] < m->p.next_event && gl_model.indicators.count && !gl_count_state_event(m)) return 0;
    m->p.mode = GL_EVENT_MODE;
    return 1;
}

GL_API int gl_update_discrete_states(gl_instance *m) {
    if (!gl_event(m) || !gl_delays_record(m)) return 0;
    gl_schedule(m);
    /* A delay's history has a point wherever the importer stops, so it is asked to stop often enough. */
    m->p.next_event = gl_min(m->p.next_event, m->v[0] + gl_delays_longest_step(m));
    return 1;
}

GL_API int gl_complete_step(gl_instance *m, int *needs_event) {
    *needs_event = 0;
    if (!gl_reach_stage(m, GL_WATCH)) return 0;
    /* Past a crossing the values are not valid until the event has run. */
    *needs_event = gl_switches_differ(m) || gl_any_sticks(m);
    return gl_delays_record(m) && (*needs_event || gl_run_checks(m, 0));
}
