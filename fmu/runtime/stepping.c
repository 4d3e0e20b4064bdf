/* Co-simulation: communication steps.
 *
 * An event at a communication point runs only when a value is asked for or the next step begins, and is
 * redone if inputs change after that. So a sample at t reads the inputs at t, and a master may try inputs
 * without latching anything: the outputs are a function of the state on arrival and of the inputs. */
#include "runtime.h"

static GL_NOINLINE int run_event(gl_instance *m) {
    double *dynamic = m->v + gl_model.dynamic.first;
    if (m->redoable) {
        gl_copy_values(dynamic, GL_BEFORE_EVENT(m), gl_model.dynamic.count);
        m->p.terminating = 0;
    } else gl_copy_values(GL_BEFORE_EVENT(m), dynamic, gl_model.dynamic.count);
    m->p.event_due = 0;
    m->redoable = 1;
    return gl_event(m);
}

static int inputs_move_a_switch(gl_instance *m) { return !gl_try_stage(m, GL_WATCH) || gl_switches_differ(m); }

GL_API int gl_settle(gl_instance *m) {
    const int due = m->p.event_due ||
                    (m->p.inputs_changed && (m->redoable || (gl_model.held.count && inputs_move_a_switch(m))));
    m->p.inputs_changed = 0;
    return !due || run_event(m);
}

static int record_history(gl_instance *m) {
    if (!gl_model.n_delays) return 1;
    if (!gl_delays_record(m)) return 0;
    gl_schedule(m);
    return 1;
}

GL_API int gl_do_step(gl_instance *m, double time, double step) {
    if (!(step >= 0) || !gl_all_finite(&step, 1))
        return gl_refuse(m, "the communication step must be positive, not %g", step);
    if (!(fabs(time - m->v[0]) <= 1e-6 * gl_greater(1, fabs(time))))
        return gl_refuse(m, "a step from t = %.9g s was asked for, but the model is at t = %.9g s", time, m->v[0]);
    if (!gl_settle(m)) return 0;
    m->redoable = 0;
    if (gl_model.n_checks && (!gl_reach_stage(m, GL_WATCH) || !gl_run_checks(m, 0))) return 0;
    const double stop = time + step, slack = gl_lesser(gl_drift(stop), 1e-3 * step);
    m->p.longest_sticking = step / 8;
    while (!m->p.terminating) {
        if (!record_history(m)) return 0;
        const int timed = m->p.next_event <= stop + slack;
        const double target = timed ? m->p.next_event : stop;
        int crossed = 0;
        if (!gl_integrate(m, target, &crossed) || !gl_hold_left_limits(m)) return 0;
        if (crossed && !gl_count_state_event(m)) return 0;
        if (m->v[0] >= target && target >= stop - slack) {
            m->p.event_due = timed || crossed;
            break;
        }
        if (!(crossed ? gl_state_event(m, step) : gl_event(m))) return 0;
    }
    return 1;
}
