/* An instance's life: memory, modes and evaluation. All memory is taken in gl_create. */
#include "runtime.h"

static int may_go_implicit(void) {
    return gl_model.solver == GL_IMPLICIT ||
           (gl_model.solver == GL_AUTO && gl_model.states.count <= GL_MOST_IMPLICIT_STATES);
}

GL_API gl_instance *gl_create(const char *name, const char *token, int co_simulation, gl_logger *log,
                              void (*callback)(void), void *environment) {
    const size_t n = (size_t)gl_model.states.count, indicators = (size_t)gl_model.indicators.count;
    const size_t square = co_simulation && may_go_implicit() ? n * n : 0;
    const size_t values = 2 * (size_t)gl_model.n_values + (GL_STAGES + 3) * n + (size_t)gl_model.dynamic.count;
    gl_instance *m = calloc(1, sizeof *m + values * sizeof(double));
    if (!m) return NULL;
    if (!name) name = "";
    const struct {
        double **array;
        size_t count;
    } parts[] = {
        {&m->memory, (size_t)gl_model.n_memory + GL_TABLE_CELLS},
        {&m->indicators0, indicators},
        {&m->indicators1, indicators},
        {&m->jacobian, square},
        {&m->factors, square + n},
    };
    const size_t n_parts = sizeof parts / sizeof *parts;
    size_t total = 0;
    for (size_t i = 0; i < n_parts; i++) total += parts[i].count;
    double *block = calloc(total + 1, sizeof(double));
    for (size_t i = 0; block && i < n_parts; block += parts[i++].count) *parts[i].array = block;
    m->warned = calloc((size_t)gl_model.n_checks + (size_t)gl_model.n_delays + 1, 1);
    m->name = malloc(strlen(name) + 1);
    if (!m->memory || !m->warned || !m->name) {
        gl_free(m);
        return NULL;
    }
    memcpy(m->name, name, strlen(name) + 1);
    if (!square) m->jacobian = NULL;
    m->co_simulation = co_simulation;
    m->log = log;
    m->callback = callback;
    m->environment = environment;
    gl_reset(m);
    if (token && !strcmp(token, gl_model.token)) return m;
    gl_refuse(m, "the model description belongs to another binary: its token is not %s", gl_model.token);
    gl_free(m);
    return NULL;
}

/* Tells a new instance where its resources are. */
static gl_instance *gl_with_externals(gl_instance *m, const char *resources) {
    if (!m || gl_externals_open(m, resources)) return m;
    gl_free(m);
    return NULL;
}

GL_API void gl_free(gl_instance *m) {
    if (!m) return;
    gl_externals_close(m);
    free(m->memory);
    free(m->warned);
    free(m->name);
    free(m);
}

GL_API void gl_reset(gl_instance *m) {
    gl_externals_reset(m);
    memset(m->v, 0, (size_t)gl_model.n_values * sizeof(double));
    memset(m->memory, 0, (size_t)gl_model.n_memory * sizeof(double));
    memset(m->warned, 0, (size_t)gl_model.n_checks + (size_t)gl_model.n_delays);
    memset(&m->p, 0, sizeof m->p);
    for (int i = 0; i < gl_model.n_defaults; i++) m->v[gl_model.default_slots[i]] = gl_model.defaults[i];
    m->p.mode = GL_INSTANTIATED;
    m->p.tolerance = gl_model.tolerance;
    m->p.stiff = gl_model.solver == GL_IMPLICIT && gl_model.states.count;
    m->stage = GL_STORED;
    m->redoable = m->has_jacobian = 0;
    m->unsolved = NULL;
}

static GL_COLD int refuse_call(gl_instance *m, const char *function) {
    static const char *const names[] = {"before initialisation", "during initialisation",  "in event mode",
                                        "in continuous-time mode", "between communication steps",
                                        "after termination",     "after an error"};
    int bit = 0;
    while (m->p.mode >> (bit + 1)) bit++;
    return gl_refuse(m, "%s must not be called %s", function, names[bit]);
}

GL_API int gl_allowed(gl_instance *m, const char *function, int modes) {
    return m && (m->p.mode & modes || refuse_call(m, function));
}

GL_API int gl_enter(gl_instance *m, int mode) {
    m->p.mode = mode;
    return 1;
}

/* A tolerance that is not positive leaves the model's own. */
GL_API int gl_set_up(gl_instance *m, double start, double tolerance) {
    if (!isfinite(start)) return gl_refuse(m, "the start time is not a finite number");
    m->v[0] = start;
    if (tolerance > 0) m->p.tolerance = gl_max(tolerance, 1e-13);
    return 1;
}

/* Logs nothing: a solver answers a failure with a shorter step. */
GL_API int gl_try_stage(gl_instance *m, int stage) {
    if (m->stage >= stage) return 1;
    const int before = m->stage;
    gl_externals_in_stage(m, 1);
    m->unsolved = NULL;
    if (before == GL_STORED && gl_model.n_delays && gl_delays_read(m)) {
        /* A varying delay time is itself a result of the equations, so they run once to give it. */
        for (int i = 0; i < GL_WATCH; i++) gl_model.stages[i](m, m->v);
        gl_delays_read(m);
        m->unsolved = NULL;
    }
    GL_UNROLL(4)
    for (int i = 0; i < GL_LOCALS; i++)
        if (before <= i && i < stage) gl_model.stages[i](m, m->v);
    gl_externals_in_stage(m, 0);
    const int solved = !m->unsolved && !gl_external_error(m);
    m->stage = solved ? stage : before;
    return solved;
}

GL_API int gl_reach_stage(gl_instance *m, int stage) {
    return gl_try_stage(m, stage) || gl_explain(m, "the equations have no solution");
}
