/* Reading and writing variables, and their derivatives with respect to each other. */
#include "runtime.h"

static int is_state(unsigned slot) {
    return slot - (unsigned)gl_model.states.first < (unsigned)gl_model.states.count;
}

static int exists(gl_instance *m, unsigned slot, int type) {
    static const char *const names[] = {"", "Real", "Integer", "Boolean", "enumeration", "String"};
    if (slot < (unsigned)gl_model.n_values && GL_TYPE(gl_model.traits[slot]) == type) return 1;
    return gl_refuse(m, "there is no %s variable with value reference %u", names[type], slot);
}

/* Computes what is missing. After an error the values stay as they were, for the importer to inspect. */
static int bring_up_to_date(gl_instance *m, int stage) {
    switch (m->p.mode) {
    case GL_STEP_MODE:
        if (!gl_settle(m)) return 0;
        if (GL_C_SAMPLED) m->redoable = 0; /* what the user's C has done in the event cannot be undone */
        break;
    case GL_INITIALISING:
        if (!gl_initialise(m)) return 0;
        break;
    case GL_INSTANTIATED:
    case GL_FAILED: return 1;
    }
    return m->stage >= stage || gl_reach_stage(m, stage);
}

GL_API int gl_get(gl_instance *m, unsigned slot, int type, double *value) {
    if (!exists(m, slot, type)) return 0;
    const unsigned char traits = gl_model.traits[slot];
    int given = GL_ACCESS(traits) != GL_COMPUTED && !is_state(slot);
    for (int i = 0; i < gl_model.n_input_starts && m->p.mode == GL_INITIALISING; i++) {
        const gl_input_start *start = gl_model.input_starts + i;
        if ((unsigned)start->input == slot && !m->v[start->given]) given = 0;
    }
    if (!given && !bring_up_to_date(m, GL_STAGE(traits))) return 0;
    *value = m->v[slot];
    if (isfinite(*value)) return 1;
    if (type != GL_REAL) *value = 0;
    /* Parameters may be infinite, and trial inputs during initialisation may be out of range. */
    const int is_dynamic = slot - (unsigned)gl_model.dynamic.first < (unsigned)gl_model.dynamic.count;
    return !is_dynamic || !(m->p.mode & GL_RUNNING) || gl_explain(m, "a variable is not finite");
}

GL_API int gl_set(gl_instance *m, unsigned slot, int type, double value) {
    static const int modes[] = {
        [GL_COMPUTED] = 0,
        [GL_START_VALUE] = GL_INSTANTIATED | GL_INITIALISING,
        [GL_CONTINUOUS_INPUT] = GL_INSTANTIATED | GL_INITIALISING | GL_RUNNING,
        [GL_DISCRETE_INPUT] = GL_INSTANTIATED | GL_INITIALISING | GL_EVENT_MODE | GL_STEP_MODE,
    };
    char name[256];
    if (!exists(m, slot, type)) return 0;
    const int access = GL_ACCESS(gl_model.traits[slot]);
    if (!(m->p.mode & modes[access]) && !(is_state(slot) && m->p.mode & GL_EXCHANGING)) {
        /* Some importers write all their inputs at every step, changed or not. */
        if (access == GL_DISCRETE_INPUT && m->p.mode == GL_CONTINUOUS_MODE && m->v[slot] == value) return 1;
        return gl_refuse(m, "%s cannot be set%s", gl_text((int)slot, name, sizeof name),
                         access == GL_COMPUTED ? ": the model computes it" : " now");
    }
    if (isnan(value))
        return gl_refuse(m, "at t = %.9g s: %s was set to NaN", m->v[0], gl_text((int)slot, name, sizeof name));
    for (int i = 0; i < gl_model.n_input_starts && m->p.mode <= GL_INITIALISING; i++) {
        const gl_input_start *start = gl_model.input_starts + i;
        if ((unsigned)start->input == slot) m->v[start->given] = 1;
    }
    if (m->v[slot] == value) return 1;
    m->v[slot] = value;
    m->stage = GL_STORED;
    m->p.inputs_changed = 1;
    if (m->p.mode == GL_INITIALISING) m->p.initialised = 0;
    /* Initialisation starts afresh, so it needs objects that nothing has used. */
    if (m->p.mode <= GL_INITIALISING && (access == GL_START_VALUE || GL_C_SAMPLED)) gl_externals_reset(m);
    if (access == GL_DISCRETE_INPUT) m->p.event_due = 1;
    return 1;
}

static GL_NOINLINE int get_each(gl_instance *m, const unsigned *slots, size_t count, double *values) {
    for (size_t i = 0; i < count; i++)
        if (!gl_get(m, slots[i], GL_REAL, values + i)) return 0;
    return 1;
}

static GL_NOINLINE int set_each(gl_instance *m, const unsigned *slots, size_t count, const double *values) {
    for (size_t i = 0; i < count; i++)
        if (!gl_set(m, slots[i], GL_REAL, values[i])) return 0;
    return 1;
}

static int is_real(unsigned slot, unsigned access) {
    return slot < (unsigned)gl_model.n_values && (gl_model.traits[slot] & 31u) == (GL_REAL | access << 3);
}

/* As gl_get for each slot, but quicker for what a master reads at every step: results, in step mode. */
GL_API int gl_get_reals(gl_instance *m, const unsigned *slots, size_t count, double *values) {
    unsigned traits = 0;
    if (GL_RARELY(GL_C_SAMPLED || m->p.mode != GL_STEP_MODE || !count)) return get_each(m, slots, count, values);
    for (size_t i = 0; i < count; i++) {
        if (GL_RARELY(!is_real(slots[i], GL_COMPUTED) && !(is_state(slots[i]) && is_real(slots[i], GL_START_VALUE))))
            return get_each(m, slots, count, values);
        if (gl_model.traits[slots[i]] > traits) traits = gl_model.traits[slots[i]];
    }
    if (!gl_settle(m) || !gl_reach_stage(m, (int)GL_STAGE(traits))) return 0;
    double sum = 0;
    GL_UNROLL(1)
    for (size_t i = 0; i < count; i++) sum += values[i] = m->v[slots[i]];
    return gl_all_finite(&sum, 1) || get_each(m, slots, count, values);
}

/* As gl_set for each slot, but quicker for continuous inputs in step mode. */
GL_API int gl_set_reals(gl_instance *m, const unsigned *slots, size_t count, const double *values) {
    if (GL_RARELY(m->p.mode != GL_STEP_MODE)) return set_each(m, slots, count, values);
    for (size_t i = 0; i < count; i++) {
        if (GL_RARELY(!is_real(slots[i], GL_CONTINUOUS_INPUT) || isnan(values[i])))
            return set_each(m, slots + i, count - i, values + i);
        if (m->v[slots[i]] == values[i]) continue;
        m->v[slots[i]] = values[i];
        m->stage = GL_STORED;
        m->p.inputs_changed = 1;
    }
    return 1;
}

GL_API gl_range gl_derivatives(void) {
    return (gl_range){gl_model.states.first + gl_model.states.count, gl_model.states.count};
}

static int has_size(gl_instance *m, gl_range range, size_t count) {
    return count == (size_t)range.count || gl_refuse(m, "expected %d values, not %lu", range.count, (unsigned long)count);
}

GL_API int gl_get_range(gl_instance *m, gl_range range, int stage, double *values, size_t count) {
    if (!has_size(m, range, count)) return 0;
    if (m->p.mode == GL_INSTANTIATED) gl_model.start(m, m->v);
    if (!bring_up_to_date(m, stage)) return 0;
    if (count) gl_copy_values(values, m->v + range.first, range.count);
    return 1;
}

GL_API int gl_set_time(gl_instance *m, double time) {
    if (!isfinite(time)) return gl_refuse(m, "the time is not a finite number");
    m->v[0] = time;
    m->stage = GL_STORED;
    return 1;
}

GL_API int gl_set_states(gl_instance *m, const double *x, size_t count) {
    if (!has_size(m, gl_model.states, count)) return 0;
    if (count) gl_copy_values(m->v + gl_model.states.first, x, gl_model.states.count);
    m->stage = GL_STORED;
    return 1;
}

/* The derivative of the continuous-time equations: discrete variables and delayed values are held. */
GL_API int gl_directional_derivative(gl_instance *m, const unsigned *unknowns, size_t n_unknowns,
                                     const unsigned *knowns, size_t n_knowns, const double *seed, double *result) {
    char name[256];
    double *tangents = m->v + gl_model.n_values;
    for (size_t i = 0; i < n_unknowns; i++)
        if (!exists(m, unknowns[i], GL_REAL)) return 0;
    for (size_t i = 0; i < n_knowns; i++) {
        if (!exists(m, knowns[i], GL_REAL)) return 0;
        const int is_input = GL_ACCESS(gl_model.traits[knowns[i]]) >= GL_CONTINUOUS_INPUT;
        if (!is_input && !is_state(knowns[i]) && knowns[i] != 0)
            return gl_refuse(m, "%s is neither a state nor an input", gl_text((int)knowns[i], name, sizeof name));
        if (is_input && m->p.mode == GL_INITIALISING && gl_model.inputs_initialise_states)
            return gl_refuse(m, "derivatives with respect to inputs are available after initialisation");
    }
    if (!bring_up_to_date(m, GL_LOCALS)) return 0;
    memset(tangents, 0, (size_t)gl_model.n_values * sizeof(double));
    for (size_t i = 0; i < n_knowns; i++) tangents[knowns[i]] += seed[i];
    m->unsolved = NULL;
    gl_model.tangent(m, m->v);
    if (m->unsolved) return gl_refuse(m, "an algebraic loop is singular here, so there is no derivative");
    for (size_t i = 0; i < n_unknowns; i++) result[i] = tangents[unknowns[i]];
    return 1;
}
