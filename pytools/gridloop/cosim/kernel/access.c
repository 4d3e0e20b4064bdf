/* What Python calls to reach one instance of a run that has paused. */
#include "kernel.h"

static Component *reach(Kernel *kernel, int index) {
    Component *component = kernel->components + index;
    kernel->status->failure = FINE, kernel->status->loop = -1;
    enter(component);
    return component;
}

EXPORT bool gl_get(Kernel *kernel, int index, int type, uint32_t reference, Cell *cells, int size) {
    return get_values(reach(kernel, index), type, &reference, 1, cells, (size_t)size);
}

EXPORT bool gl_set(Kernel *kernel, int index, int type, uint32_t reference, const Cell *cells, int size, bool discrete) {
    kernel->resend = true;
    return set_values(reach(kernel, index), type, &reference, 1, cells, (size_t)size, discrete);
}

/* The instance's own time: that of its last communication point, unless it has been stepped alone. */
static double *own_time(Kernel *kernel, Component *component, int rate) {
    const Plan *plan = kernel->plan;
    if (isnan(component->time))
        component->time = plan->start + (double)kernel->rates[rate].last * plan->numerator / plan->denominator;
    return &component->time;
}

EXPORT bool gl_step(Kernel *kernel, int index, int rate, double span) {
    Component *component = reach(kernel, index);
    double *time = own_time(kernel, component, rate), from = *time;
    kernel->status->from = from, kernel->status->time = *time += span, kernel->status->stepping = 1;
    if (!step_component(component, from, span)) return false;
    kernel->status->stepping = 0;
    return true;
}

EXPORT bool gl_derivative(Kernel *kernel, int index, const uint32_t *unknowns, size_t unknown_count,
                          const uint32_t *knowns, size_t known_count, const double *seed, size_t seed_size,
                          double *result, size_t result_size) {
    Component *component = reach(kernel, index);
    Entry entry = require(component, DERIVATIVE);
    if (!entry || !settle(component)) return false;
    int status =
        component->fmi == 2
            ? (int)((fmi2GetDirectionalDerivativeTYPE *)entry)(component->instance, unknowns, unknown_count, knowns,
                                                               known_count, seed, result)
            : (int)((fmi3GetDirectionalDerivativeTYPE *)entry)(component->instance, unknowns, unknown_count, knowns,
                                                               known_count, seed, seed_size, result, result_size);
    return accept_call(component, status, DERIVATIVE);
}

/* The state as bytes. With too little `capacity` it only tells the size. -1 on failure. */
EXPORT int64_t gl_serialise(Kernel *kernel, int index, char *bytes, size_t capacity) {
    Component *component = reach(kernel, index);
    Entry measure = require(component, STATE_SIZE), write = require(component, SERIALISE);
    size_t size = 0;
    if (!measure || !write || !save_component(component)) return -1;
    void *state = component->saved;
    if (!accept_call(component, ((int (*)(void *, void *, size_t *))measure)(component->instance, state, &size),
                     STATE_SIZE))
        return -1;
    if (size <= capacity &&
        !accept_call(component,
                     ((int (*)(void *, void *, char *, size_t))write)(component->instance, state, bytes, size),
                     SERIALISE))
        return -1;
    return (int64_t)size;
}

EXPORT bool gl_deserialise(Kernel *kernel, int index, const char *bytes, size_t size) {
    Component *component = reach(kernel, index);
    Entry read = require(component, DESERIALISE), forget = require(component, FREE_STATE);
    void **state = &component->saved;
    if (!read || !forget) return false;
    if (*state) ((int (*)(void *, void **))forget)(component->instance, state);
    *state = NULL;
    kernel->resend = true;
    int status = ((int (*)(void *, const char *, size_t, void **))read)(component->instance, bytes, size, state);
    return accept_call(component, status, DESERIALISE) && restore_component(component);
}
