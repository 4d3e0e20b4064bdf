/* An FMI 2 Co-Simulation FMU whose outputs follow tables over time. tables.h is written for each system. */
#include <math.h>
#include <stdlib.h>

#include "../fmus/plain_fmi2.h"

typedef struct {
    const double *time, *values;
    size_t count;
    int interpolate;
} Table;

#include "tables.h" /* `tables`, by value reference, and SLACK: how early a point counts as reached */

typedef struct {
    double time;
    fmi2CallbackFreeMemory release;
} Clock;

static double value_at(const Table *table, double time) {
    size_t low = 0, high = table->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (table->time[middle] <= time + SLACK + 1e-15 * fabs(time)) low = middle;
        else high = middle;
    }
    if (!table->interpolate || high == table->count || time <= table->time[low]) return table->values[low];
    double rise = table->values[high] - table->values[low];
    return table->values[low] + rise * (time - table->time[low]) / (table->time[high] - table->time[low]);
}

#define GETTER(name, type) \
    fmi2Status name(fmi2Component c, const fmi2ValueReference references[], size_t count, type values[]) { \
        for (size_t i = 0; i < count; i++) { \
            if (references[i] >= sizeof tables / sizeof *tables) return fmi2Error; \
            values[i] = (type)value_at(tables + references[i], ((Clock *)c)->time); \
        } \
        return fmi2OK; \
    }
GETTER(fmi2GetReal, fmi2Real)
GETTER(fmi2GetInteger, fmi2Integer)
GETTER(fmi2GetBoolean, fmi2Boolean)

fmi2Component fmi2Instantiate(fmi2String, fmi2Type, fmi2String, fmi2String, const fmi2CallbackFunctions *callbacks,
                              fmi2Boolean, fmi2Boolean) {
    Clock *clock = callbacks->allocateMemory(1, sizeof *clock);
    if (clock) clock->release = callbacks->freeMemory;
    return clock;
}

void fmi2FreeInstance(fmi2Component c) {
    if (c) ((Clock *)c)->release(c);
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean, fmi2Real, fmi2Real start, fmi2Boolean, fmi2Real) {
    ((Clock *)c)->time = start;
    return fmi2OK;
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean) {
    ((Clock *)c)->time = time + step;
    return fmi2OK;
}

/* The time is the whole state. */
fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) {
    if (!*state && !(*state = malloc(sizeof(double)))) return fmi2Error;
    *(double *)*state = ((Clock *)c)->time;
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
    ((Clock *)c)->time = *(double *)state;
    return fmi2OK;
}

RETURNS(fmi2OK, fmi2Reset)
NO_VARIABLES(fmi2SetReal, const fmi2Real)
RETURNS(fmi2Error, fmi2SerializedFMUstateSize, fmi2FMUstate, size_t *)
RETURNS(fmi2Error, fmi2SerializeFMUstate, fmi2FMUstate, fmi2Byte[], size_t)
RETURNS(fmi2Error, fmi2DeSerializeFMUstate, const fmi2Byte[], size_t, fmi2FMUstate *)
