/* The runtime's core, which knows no FMI version. Functions that return int give 1 on success; on
 * failure they have logged the cause. */
#ifndef GL_RUNTIME_H
#define GL_RUNTIME_H

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "model.h"

enum {
    GL_INSTANTIATED = 1,
    GL_INITIALISING = 2,
    GL_EVENT_MODE = 4,
    GL_CONTINUOUS_MODE = 8,
    GL_STEP_MODE = 16,
    GL_TERMINATED = 32,
    GL_FAILED = 64,
    GL_EXCHANGING = GL_EVENT_MODE | GL_CONTINUOUS_MODE,
    GL_RUNNING = GL_EXCHANGING | GL_STEP_MODE,
    GL_READABLE = GL_INITIALISING | GL_RUNNING | GL_TERMINATED | GL_FAILED
};

/* With `v` and `memory`, the whole state of an instance. */
typedef struct {
    double tolerance, next_event, step, watch_step, burst_start, dwell, dwell_end, longest_sticking;
    int mode, initialised, event_due, inputs_changed, terminating;
    int high_order, low_order_wait, stiff, stiff_steps, unwatched_steps, burst_events, burst_jumped, has_slid, has_slack;
} gl_progress;

typedef void gl_logger(gl_instance *m, int is_error, const char *message);

struct gl_instance {
    double *memory; /* the loops' factors and the delays' histories */
    gl_progress p;
    int co_simulation, stage, last_switch, only_guessing;
    const gl_loop *unsolved;
    int redoable; /* the event at this communication point can be done again, with other inputs */

    double *indicators0, *indicators1, *jacobian, *factors, factored_step;
    int has_jacobian;
    unsigned char *warned;

    struct gl_externals *externals; /* tables, external objects and resources */

    gl_logger *log;
    void (*callback)(void);
    void *environment;
    char *name;

    double v[]; /* the values, their tangents, and then the arrays below */
};

/* What every step works on lies at fixed distances from `v`, so that the C compiler can tell all of it apart
 * and keep it in registers: a step's first states, its slopes, room for two sets of states, and the dynamic
 * values from just before the event at this communication point. */
#define GL_STAGES 7
#define GL_X0(m) ((m)->v + 2 * gl_model.n_values)
#define GL_SLOPES(m) (GL_X0(m) + gl_model.states.count)
#define GL_SCRATCH(m) (GL_SLOPES(m) + GL_STAGES * gl_model.states.count)
#define GL_BEFORE_EVENT(m) (GL_SCRATCH(m) + 2 * gl_model.states.count)

/* instance.c */
GL_API gl_instance *gl_create(const char *name, const char *token, int co_simulation, gl_logger *log,
                              void (*callback)(void), void *environment);
GL_API void gl_free(gl_instance *m);
GL_API void gl_reset(gl_instance *m);
GL_API GL_INLINE int gl_allowed(gl_instance *m, const char *function, int modes);
GL_API int gl_enter(gl_instance *m, int mode);
GL_API int gl_set_up(gl_instance *m, double start, double tolerance);
GL_API GL_INLINE int gl_try_stage(gl_instance *m, int stage);
GL_API GL_INLINE int gl_reach_stage(gl_instance *m, int stage);

/* variables.c */
GL_API GL_NOINLINE int gl_get(gl_instance *m, unsigned slot, int type, double *value);
GL_API GL_NOINLINE int gl_set(gl_instance *m, unsigned slot, int type, double value);
GL_API int gl_get_reals(gl_instance *m, const unsigned *slots, size_t count, double *values);
GL_API int gl_set_reals(gl_instance *m, const unsigned *slots, size_t count, const double *values);
GL_API int gl_get_range(gl_instance *m, gl_range range, int stage, double *values, size_t count);
GL_API int gl_set_time(gl_instance *m, double time);
GL_API int gl_set_states(gl_instance *m, const double *x, size_t count);
GL_API gl_range gl_derivatives(void);
GL_API int gl_directional_derivative(gl_instance *m, const unsigned *unknowns, size_t n_unknowns,
                                     const unsigned *knowns, size_t n_knowns, const double *seed, double *result);

/* messages.c */
GL_API GL_COLD int gl_fail(gl_instance *m, const char *format, ...);
GL_API GL_COLD int gl_refuse(gl_instance *m, const char *format, ...);
GL_API GL_COLD void gl_warn(gl_instance *m, const char *format, ...);
GL_API GL_COLD const char *gl_text(int index, char *buffer, size_t size);
GL_API GL_COLD int gl_explain(gl_instance *m, const char *otherwise);
GL_API GL_INLINE int gl_run_checks(gl_instance *m, int momentary);

/* events.c */
GL_API GL_NOINLINE int gl_initialise(gl_instance *m);
GL_API int gl_finish_initialising(gl_instance *m);
GL_API int gl_hold_left_limits(gl_instance *m);
GL_API GL_NOINLINE int gl_event(gl_instance *m);
GL_API void gl_schedule(gl_instance *m);
GL_API int gl_terminate(gl_instance *m);

/* switches.c */
GL_API int gl_switches_differ(const gl_instance *m);
GL_API const char *gl_last_switch(const gl_instance *m, char *text, size_t size);
GL_API int gl_any_sticks(const gl_instance *m);
GL_API void gl_release_sticking(gl_instance *m);
GL_API void gl_follow_switches(gl_instance *m);
GL_API int gl_try_switches(gl_instance *m, gl_function *equations);
GL_API GL_INLINE int gl_solve_switches(gl_instance *m, gl_function *equations);

/* chattering.c */
GL_API int gl_count_state_event(gl_instance *m);
GL_API int gl_state_event(gl_instance *m, double longest_dwell);

/* exchange.c */
GL_API int gl_enter_event_mode(gl_instance *m);
GL_API int gl_update_discrete_states(gl_instance *m);
GL_API int gl_complete_step(gl_instance *m, int *needs_event);

/* stepping.c */
GL_API GL_INLINE int gl_settle(gl_instance *m);
GL_API int gl_do_step(gl_instance *m, double time, double step);

/* integrate.c, explicit.c, implicit.c. An attempt starts from GL_X0(m) and GL_SLOPES(m), leaves the step's end
 * in `v`, and returns its error over the tolerance. */
#define GL_MOST_IMPLICIT_STATES 2000
typedef struct {
    int stages, error_order;
    double c[GL_STAGES], a[GL_STAGES][GL_STAGES - 1], error[GL_STAGES], dense[GL_STAGES];
} gl_tableau;
GL_API int gl_integrate(gl_instance *m, double target, int *crossed);
GL_API GL_INLINE double gl_error_norm(const gl_instance *m, const double *error);
GL_API const gl_tableau *gl_explicit_method(const gl_instance *m);
GL_API GL_NOINLINE void gl_combine(const gl_instance *m, const double *start, double h, const double *weights, int count,
                       double *result);
GL_API double gl_explicit_attempt(gl_instance *m, double t0, double h, double t1);
GL_API void gl_explicit_interpolate(gl_instance *m, const gl_tableau *method, double h, double share);
GL_API int gl_explicit_looks_stiff(const gl_instance *m);
GL_API GL_NOINLINE double gl_implicit_attempt(gl_instance *m, double t0, double h, double t1);

/* loops.c */
GL_API void gl_keep_guesses(gl_instance *m);
GL_API void gl_restore_guesses(gl_instance *m);

/* jacobian.c */
GL_API void gl_jacobian(gl_instance *m, const gl_pattern *pattern, gl_function *tangent, const int *arguments,
                        int first_result, double *matrix);

/* linear.c. `matrix` holds n rows of n, then n pivots. */
GL_API int gl_factor(double *matrix, int n);
GL_API void gl_substitute(const double *matrix, int n, double *b);

/* delay.c */
GL_API void gl_delays_start(gl_instance *m);
GL_API int gl_delays_read(gl_instance *m);
GL_API int gl_delays_record(gl_instance *m);
GL_API int gl_delays_pieces(const gl_instance *m);
GL_API void gl_delays_release(gl_instance *m);
GL_API double gl_delay_next_jump(const gl_instance *m, const gl_delay *delay);
GL_API double gl_delays_longest_step(const gl_instance *m);

/* state.c */
GL_API size_t gl_state_size(void);
GL_API int gl_save(gl_instance *m, void **state);
GL_API int gl_restore(gl_instance *m, const void *state);
GL_API int gl_free_state(void **state);
GL_API int gl_serialise(gl_instance *m, const void *state, void *bytes, size_t size);
GL_API int gl_deserialise(gl_instance *m, const void *bytes, size_t size, void **state);

/* A few values are copied one by one: a wider read of what was just written makes the processor wait. */
static GL_INLINE void gl_copy_values(double *to, const double *from, int count) {
    if (count > 4) memcpy(to, from, (size_t)count * sizeof(double));
    else {
        GL_UNROLL(4)
        for (int i = 0; i < count; i++) to[i] = from[i];
    }
}

static inline int gl_differ(double a, double b) { return a != b && (a == a || b == b); }

/* A value less itself is zero, or else NaN. */
static GL_INLINE int gl_all_finite(const double *values, int count) {
    double sum = -0.0;
    GL_UNROLL(8)
    for (int i = 0; i < count; i++) sum += values[i] - values[i];
    return !GL_RARELY(sum != sum);
}

/* For times, steps and other values that are never NaN. */
static inline double gl_lesser(double a, double b) { return a < b ? a : b; }
static inline double gl_greater(double a, double b) { return a > b ? a : b; }

static inline int gl_to_int(double value) { return (int)gl_max(-2147483648.0, gl_min(2147483647.0, value)); }

/* Times closer than this are one instant, computed in two ways. */
static inline double gl_instant(double time) { return 1e-14 * fabs(time) + 1e-15; }

/* How far an importer's clock may have drifted from an event by adding up its steps. */
static inline double gl_drift(double time) { return 1e-10 * gl_greater(1, fabs(time)); }

#endif
