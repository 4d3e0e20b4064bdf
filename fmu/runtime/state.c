/* Saving and restoring an instance. A state is its own serialised form:
 * the model's token, the values by value reference, the loops' and delays' memory, the tables, and the progress.
 * At a communication point it holds the values from before that instant's event. */
#include "runtime.h"

static size_t values_size(void) { return (size_t)gl_model.n_values * sizeof(double); }
static size_t memory_size(void) { return ((size_t)gl_model.n_memory + GL_TABLE_CELLS) * sizeof(double); }

GL_API size_t gl_state_size(void) { return GL_TOKEN_SIZE + values_size() + memory_size() + sizeof(gl_progress); }

static int is_ours(gl_instance *m, const void *state) {
    return (state && !memcmp(state, gl_model.token, GL_TOKEN_SIZE)) ||
           gl_refuse(m, "this is not a state of this model");
}

static int reserve(gl_instance *m, void **state) {
    if (!state) return gl_refuse(m, "there is no place for the state");
    if (*state) return is_ours(m, *state);
    *state = malloc(gl_state_size());
    return *state || gl_refuse(m, "there is no memory for a state");
}

GL_API int gl_save(gl_instance *m, void **state) {
    if (GL_C_OBJECTS + GL_C_SAMPLED) return gl_refuse(m, "the state of this model's C code cannot be saved");
    if (!reserve(m, state)) return 0;
    char *values = (char *)*state + GL_TOKEN_SIZE;
    gl_progress progress = m->p;
    memcpy(*state, gl_model.token, GL_TOKEN_SIZE);
    memcpy(values, m->v, values_size());
    memcpy(values + values_size(), m->memory, memory_size());
    if (m->redoable) {
        gl_copy_values((double *)values + gl_model.dynamic.first, GL_BEFORE_EVENT(m), gl_model.dynamic.count);
        progress.event_due = 1;
        progress.terminating = 0;
    }
    memcpy(values + values_size() + memory_size(), &progress, sizeof progress);
    m->has_jacobian = 0; /* it is not saved, so both continuations must compute it anew to agree */
    return 1;
}

GL_API int gl_restore(gl_instance *m, const void *state) {
    if (!is_ours(m, state)) return 0;
    const char *values = (const char *)state + GL_TOKEN_SIZE;
    memcpy(m->v, values, values_size());
    memcpy(m->memory, values + values_size(), memory_size());
    memcpy(&m->p, values + values_size() + memory_size(), sizeof m->p);
    m->stage = GL_STORED;
    m->redoable = m->has_jacobian = 0;
    return 1;
}

GL_API int gl_free_state(void **state) {
    if (!state) return 1;
    free(*state);
    *state = NULL;
    return 1;
}

GL_API int gl_serialise(gl_instance *m, const void *state, void *bytes, size_t size) {
    if (!is_ours(m, state)) return 0;
    if (!bytes || size < gl_state_size()) return gl_refuse(m, "the buffer is too small for the state");
    memcpy(bytes, state, gl_state_size());
    return 1;
}

GL_API int gl_deserialise(gl_instance *m, const void *bytes, size_t size, void **state) {
    if (size != gl_state_size()) return gl_refuse(m, "this is not a state of this model");
    if (!is_ours(m, bytes)) return 0;
    if (state) *state = NULL; /* unlike in gl_save, importers need not have initialised it */
    if (!reserve(m, state)) return 0;
    memcpy(*state, bytes, size);
    return 1;
}
