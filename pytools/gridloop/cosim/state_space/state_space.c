/* An FMI 2 Co-Simulation FMU of any linear system, continuous or sampled. Its matrices are parameters, and its
   GUID starts with the numbers of inputs, states and outputs. fmu.py writes the description. */
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "../fmus/plain_fmi2.h"

enum { MAX_SIZE = 1000, KEPT_STEPS = 4, TAYLOR_TERMS = 14 };

/* All that a run changes. `signals` holds the states, the inputs as last sampled, and the present inputs. */
typedef struct {
    double start, samples; /* the number of the last sample */
    double is_sampling;    /* until a step leaves a sample's instant, a master may try other inputs there */
    double signals[];
} State;

typedef struct {
    size_t inputs, order, outputs, width, state_size;
    State *state;
    double *values; /* by value reference: inputs, states and outputs (unused), period, initial state, matrix */
    double *period, *initial, *matrix, *change;
    double steps[KEPT_STEPS], *increments[KEPT_STEPS]; /* error control goes back and forth between a few */
    size_t oldest;
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
} Block;

static fmi2Status refuse(const Block *b, const char *message) {
    if (b->logger) b->logger(b->environment, "StateSpace", fmi2Error, "logStatusError", message);
    return fmi2Error;
}

static double dot(const double *row, const double *column, size_t size) {
    double sum = 0;
    for (size_t i = 0; i < size; i++) sum += row[i] * column[i];
    return sum;
}

/* Matrices here are the top rows of square ones whose other rows are 0. product = factor * left * right + weight * left */
static void multiply(const Block *b, double *product, double factor, const double *left, const double *right, double weight) {
    for (size_t i = 0; i < b->order; i++, product += b->width, left += b->width) {
        for (size_t j = 0; j < b->width; j++) product[j] = weight * left[j];
        for (size_t k = 0; k < b->order; k++) {
            double entry = factor * left[k];
            for (size_t j = 0; entry != 0 && j < b->width; j++) product[j] += entry * right[k * b->width + j];
        }
    }
}

/* exp([A B; 0 0] step) - I, by scaling and squaring. With the identity in it, each squaring that a fast mode
   needs would cost the slow ones a bit. */
static bool discretise(const Block *b, double step, double *increment) {
    size_t size = b->order * b->width;
    double norm = 0, *scaled = malloc((2 * size + 1) * sizeof *scaled);
    if (!scaled) return false;
    double *next = scaled + size;
    for (size_t i = 0; i < b->order; i++) {
        double sum = 0;
        for (size_t j = 0; j < b->order; j++) sum += fabs(b->matrix[i * b->width + j] * step);
        if (sum > norm) norm = sum;
    }
    int squarings = 0;
    for (; norm > 0.25 && isfinite(norm); squarings++) norm /= 2, step /= 2;
    for (size_t i = 0; i < size; i++) scaled[i] = b->matrix[i] * step, increment[i] = 0;
    for (int term = TAYLOR_TERMS; term > 0; term--) {
        multiply(b, next, 1.0 / term, scaled, increment, 1.0 / term);
        memcpy(increment, next, size * sizeof *next);
    }
    while (squarings--) {
        multiply(b, next, 1, increment, increment, 2);
        memcpy(increment, next, size * sizeof *next);
    }
    free(scaled);
    return true;
}

static const double *increment_for(Block *b, double step) {
    for (size_t i = 0; i < KEPT_STEPS; i++)
        if (b->steps[i] == step) return b->increments[i];
    size_t slot = b->oldest++ % KEPT_STEPS;
    b->steps[slot] = 0;
    if (!b->increments[slot]) b->increments[slot] = malloc((b->order * b->width + 1) * sizeof(double));
    if (!b->increments[slot] || !discretise(b, step, b->increments[slot])) return NULL;
    b->steps[slot] = step;
    return b->increments[slot];
}

static void take_inputs(Block *b) {
    memcpy(b->state->signals + b->order, b->state->signals + b->width, b->inputs * sizeof(double));
}

static void apply(Block *b, const double *rows) {
    for (size_t i = 0; i < b->order; i++) b->change[i] = dot(rows + i * b->width, b->state->signals, b->width);
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean) {
    Block *b = c;
    State *state = b->state;
    if (!(step >= 0) || !isfinite(time + step)) return refuse(b, "the communication step must be positive");
    if (step == 0) return fmi2OK;
    if (!(*b->period > 0)) {
        const double *increment = increment_for(b, step);
        if (!increment) return refuse(b, "out of memory");
        apply(b, increment);
        for (size_t i = 0; i < b->order; i++) state->signals[i] += b->change[i];
        return fmi2OK;
    }
    double period = *b->period, elapsed = time + step - state->start;
    double slack = 1e-7 * (step < period ? step : period) + 1e-15 * (fabs(state->start) + elapsed);
    if (step > 1e9 * period) return refuse(b, "a step may hold a billion samples at most");
    while ((state->samples + 1) * period <= elapsed + slack) {
        apply(b, b->matrix);
        memcpy(state->signals, b->change, b->order * sizeof(double));
        take_inputs(b);
        state->samples++;
    }
    state->is_sampling = state->samples * period >= elapsed - slack;
    return fmi2OK;
}

static bool is_known(const Block *b, size_t reference) {
    return reference < (size_t)(b->matrix - b->values) + (b->order + b->outputs) * b->width;
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference references[], size_t count, fmi2Real values[]) {
    const Block *b = c;
    const double *signals = b->state->signals;
    for (size_t i = 0; i < count; i++) {
        size_t at = references[i];
        if (at < b->inputs) values[i] = signals[b->width + at];
        else if (at < b->width) values[i] = signals[at - b->inputs];
        else if (at < b->width + b->outputs) values[i] = dot(b->matrix + (at - b->inputs) * b->width, signals, b->width);
        else if (is_known(b, at)) values[i] = b->values[at];
        else return refuse(b, "there is no such value reference");
    }
    return fmi2OK;
}

/* A state may be set at any time, as when a run is moved to a steady state. The inputs are then sampled anew. */
fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference references[], size_t count, const fmi2Real values[]) {
    Block *b = c;
    double *signals = b->state->signals;
    for (size_t i = 0; i < count; i++) {
        size_t at = references[i];
        if (at < b->inputs) {
            signals[b->width + at] = values[i];
        } else if (at < b->width) {
            signals[at - b->inputs] = values[i], b->state->is_sampling = true;
        } else if (at >= b->width + b->outputs && is_known(b, at)) {
            double *value = b->values + at;
            *value = values[i];
            if (value >= b->initial && value < b->matrix) signals[value - b->initial] = *value;
            memset(b->steps, 0, sizeof b->steps);
        } else {
            return refuse(b, "this variable cannot be set");
        }
    }
    if (b->state->is_sampling) take_inputs(b);
    return fmi2OK;
}

static size_t next_size(const char **guid) {
    size_t size = 0;
    for (; **guid >= '0' && **guid <= '9' && size <= MAX_SIZE; ++*guid) size = 10 * size + (size_t)(**guid - '0');
    return **guid == '-' ? (++*guid, size) : MAX_SIZE + 1;
}

fmi2Component fmi2Instantiate(fmi2String, fmi2Type type, fmi2String guid, fmi2String, const fmi2CallbackFunctions *callbacks,
                              fmi2Boolean, fmi2Boolean) {
    if (type != fmi2CoSimulation || !guid || !callbacks) return NULL;
    size_t inputs = next_size(&guid), order = next_size(&guid), outputs = next_size(&guid), width = order + inputs;
    Block *b = inputs > MAX_SIZE || order > MAX_SIZE || outputs > MAX_SIZE ? NULL : calloc(1, sizeof *b);
    if (!b) return NULL;
    b->inputs = inputs, b->order = order, b->outputs = outputs, b->width = width;
    b->logger = callbacks->logger, b->environment = callbacks->componentEnvironment;
    b->state = malloc(b->state_size = sizeof(State) + (width + inputs) * sizeof(double));
    b->values = malloc((width + outputs + 1 + 2 * order + (order + outputs) * width) * sizeof(double));
    if (!b->state || !b->values) return fmi2FreeInstance(b), NULL;
    b->period = b->values + width + outputs, b->initial = b->period + 1, b->matrix = b->initial + order;
    b->change = b->matrix + (order + outputs) * width;
    fmi2Reset(b);
    return b;
}

fmi2Status fmi2Reset(fmi2Component c) {
    Block *b = c;
    memset(b->values, 0, (size_t)(b->change - b->values) * sizeof(double));
    memset(b->steps, 0, sizeof b->steps);
    memset(b->state, 0, b->state_size);
    b->state->is_sampling = true;
    return fmi2OK;
}

void fmi2FreeInstance(fmi2Component c) {
    Block *b = c;
    if (!b) return;
    for (size_t i = 0; i < KEPT_STEPS; i++) free(b->increments[i]);
    free(b->state), free(b->values), free(b);
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean, fmi2Real, fmi2Real start, fmi2Boolean, fmi2Real) {
    ((Block *)c)->state->start = start;
    return fmi2OK;
}

static fmi2Status copy_state(const Block *b, void **copy, const void *state, size_t size) {
    if (!state || size != b->state_size) return refuse(b, "this is not a state of this system");
    if (!*copy && !(*copy = malloc(size))) return refuse(b, "out of memory");
    memcpy(*copy, state, size);
    return fmi2OK;
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) {
    const Block *b = c;
    return copy_state(b, state, b->state, b->state_size);
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
    const Block *b = c;
    return copy_state(b, &(void *){b->state}, state, b->state_size);
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate, size_t *size) {
    *size = ((Block *)c)->state_size;
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    const Block *b = c;
    return copy_state(b, &(void *){bytes}, state, size < b->state_size ? size : b->state_size);
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state) {
    *state = NULL;
    return copy_state(c, state, bytes, size);
}

NO_VARIABLES(fmi2GetInteger, fmi2Integer)
NO_VARIABLES(fmi2GetBoolean, fmi2Boolean)
