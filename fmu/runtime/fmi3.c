/* FMI 3.0 entry points, for Model Exchange and Co-Simulation. Every variable is a scalar. */
#include "fmi3Functions.h"
#include "runtime.h"

#define STATUS(succeeded) ((succeeded) ? fmi3OK : fmi3Error)
#define IN(modes) gl_allowed(c, __func__, modes)
#define REFERENCES fmi3Instance c, const fmi3ValueReference vr[], size_t n

static void log_message(gl_instance *m, int is_error, const char *message) {
    if (m->callback)
        ((fmi3LogMessageCallback)m->callback)(m->environment, is_error ? fmi3Error : fmi3Warning,
                                              is_error ? "logStatusError" : "logStatusWarning", message);
}

const char *fmi3GetVersion(void) { return fmi3Version; }

/* Only errors and warnings are logged, and always. */
fmi3Status fmi3SetDebugLogging(fmi3Instance c, fmi3Boolean on, size_t n, const fmi3String categories[]) {
    return STATUS(c);
}

fmi3Instance fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                          fmi3Boolean logging, fmi3InstanceEnvironment environment,
                                          fmi3LogMessageCallback logger) {
    return gl_with_externals(gl_create(name, token, 0, log_message, (void (*)(void))logger, environment), resources);
}

fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                         fmi3Boolean logging, fmi3Boolean event_mode, fmi3Boolean early_return,
                                         const fmi3ValueReference intermediate[], size_t n_intermediate,
                                         fmi3InstanceEnvironment environment, fmi3LogMessageCallback logger,
                                         fmi3IntermediateUpdateCallback update) {
    gl_instance *m = gl_create(name, token, 1, log_message, (void (*)(void))logger, environment);
    if (!m || !event_mode) return gl_with_externals(m, resources);
    gl_refuse(m, "this FMU handles its events itself; eventModeUsed must be false");
    gl_free(m);
    return NULL;
}

fmi3Instance fmi3InstantiateScheduledExecution(fmi3String name, fmi3String token, fmi3String resources,
                                               fmi3Boolean visible, fmi3Boolean logging,
                                               fmi3InstanceEnvironment environment, fmi3LogMessageCallback logger,
                                               fmi3ClockUpdateCallback update, fmi3LockPreemptionCallback lock,
                                               fmi3UnlockPreemptionCallback unlock) {
    if (logger) logger(environment, fmi3Error, "logStatusError", "Scheduled Execution is not supported");
    return NULL;
}

void fmi3FreeInstance(fmi3Instance c) { gl_free(c); }

fmi3Status fmi3EnterInitializationMode(fmi3Instance c, fmi3Boolean has_tolerance, fmi3Float64 tolerance,
                                       fmi3Float64 start, fmi3Boolean has_stop, fmi3Float64 stop) {
    return STATUS(IN(GL_INSTANTIATED) && gl_set_up(c, start, has_tolerance ? tolerance : 0) &&
                  gl_enter(c, GL_INITIALISING));
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance c) {
    return STATUS(IN(GL_INITIALISING) && gl_finish_initialising(c));
}

fmi3Status fmi3Terminate(fmi3Instance c) { return STATUS(IN(GL_RUNNING) && gl_terminate(c)); }

fmi3Status fmi3Reset(fmi3Instance c) {
    if (c) gl_reset(c);
    return STATUS(c);
}

static int counts_agree(fmi3Instance c, size_t n, size_t n_values) {
    return c && (n == n_values || gl_refuse(c, "every variable is a scalar, so there must be one value for each"));
}

#define ACCESSORS(Name, type, from_double, to_double)                             \
    fmi3Status fmi3Get##Name(REFERENCES, fmi3##Name out[], size_t n_values) {      \
        if (!counts_agree(c, n, n_values)) return fmi3Error;                      \
        for (size_t i = 0; i < n; i++) {                                          \
            double value;                                                         \
            if (!gl_get(c, vr[i], type, &value)) return fmi3Error;                \
            out[i] = from_double;                                                 \
        }                                                                         \
        return fmi3OK;                                                            \
    }                                                                             \
    fmi3Status fmi3Set##Name(REFERENCES, const fmi3##Name in[], size_t n_values) { \
        if (!counts_agree(c, n, n_values)) return fmi3Error;                      \
        for (size_t i = 0; i < n; i++)                                            \
            if (!gl_set(c, vr[i], type, to_double)) return fmi3Error;             \
        return fmi3OK;                                                            \
    }

fmi3Status fmi3GetFloat64(REFERENCES, fmi3Float64 out[], size_t n_values) {
    return STATUS(counts_agree(c, n, n_values) && gl_get_reals(c, vr, n, out));
}

fmi3Status fmi3SetFloat64(REFERENCES, const fmi3Float64 in[], size_t n_values) {
    return STATUS(counts_agree(c, n, n_values) && gl_set_reals(c, vr, n, in));
}

ACCESSORS(Int32, GL_INTEGER, gl_to_int(value), in[i])
ACCESSORS(Int64, GL_ENUMERATION, gl_to_int(value), (double)in[i])
ACCESSORS(Boolean, GL_BOOLEAN, value != 0, in[i])
ACCESSORS(String, GL_STRING, gl_model.strings[(int)value], 0)

#define NO_SUCH_VARIABLES \
    { return STATUS(c && (!n || gl_refuse(c, "%s: the model has no such variables", __func__))); }
#define ABSENT_TYPE(Name)                                                                    \
    fmi3Status fmi3Get##Name(REFERENCES, fmi3##Name out[], size_t n_values) NO_SUCH_VARIABLES \
    fmi3Status fmi3Set##Name(REFERENCES, const fmi3##Name in[], size_t n_values) NO_SUCH_VARIABLES

ABSENT_TYPE(Float32)
ABSENT_TYPE(Int8)
ABSENT_TYPE(UInt8)
ABSENT_TYPE(Int16)
ABSENT_TYPE(UInt16)
ABSENT_TYPE(UInt32)
ABSENT_TYPE(UInt64)
fmi3Status fmi3GetBinary(REFERENCES, size_t sizes[], fmi3Binary out[], size_t n_values) NO_SUCH_VARIABLES
fmi3Status fmi3SetBinary(REFERENCES, const size_t sizes[], const fmi3Binary in[], size_t n_values) NO_SUCH_VARIABLES
fmi3Status fmi3GetClock(REFERENCES, fmi3Clock out[]) NO_SUCH_VARIABLES
fmi3Status fmi3SetClock(REFERENCES, const fmi3Clock in[]) NO_SUCH_VARIABLES

fmi3Status fmi3GetFMUState(fmi3Instance c, fmi3FMUState *state) { return STATUS(c && gl_save(c, state)); }
fmi3Status fmi3SetFMUState(fmi3Instance c, fmi3FMUState state) { return STATUS(c && gl_restore(c, state)); }
fmi3Status fmi3FreeFMUState(fmi3Instance c, fmi3FMUState *state) { return STATUS(c && gl_free_state(state)); }

fmi3Status fmi3SerializedFMUStateSize(fmi3Instance c, fmi3FMUState state, size_t *size) {
    *size = gl_state_size();
    return STATUS(c);
}

fmi3Status fmi3SerializeFMUState(fmi3Instance c, fmi3FMUState state, fmi3Byte bytes[], size_t size) {
    return STATUS(c && gl_serialise(c, state, bytes, size));
}

fmi3Status fmi3DeserializeFMUState(fmi3Instance c, const fmi3Byte bytes[], size_t size, fmi3FMUState *state) {
    return STATUS(c && gl_deserialise(c, bytes, size, state));
}

fmi3Status fmi3GetDirectionalDerivative(fmi3Instance c, const fmi3ValueReference unknowns[], size_t n_unknowns,
                                        const fmi3ValueReference knowns[], size_t n_knowns, const fmi3Float64 seed[],
                                        size_t n_seed, fmi3Float64 result[], size_t n_result) {
    return STATUS(IN(GL_READABLE) && counts_agree(c, n_knowns, n_seed) && counts_agree(c, n_unknowns, n_result) &&
                  gl_directional_derivative(c, unknowns, n_unknowns, knowns, n_knowns, seed, result));
}

/* Model Exchange */

fmi3Status fmi3EnterEventMode(fmi3Instance c) { return STATUS(IN(GL_EXCHANGING) && gl_enter_event_mode(c)); }

fmi3Status fmi3UpdateDiscreteStates(fmi3Instance c, fmi3Boolean *again, fmi3Boolean *terminate,
                                    fmi3Boolean *nominals_changed, fmi3Boolean *states_changed,
                                    fmi3Boolean *has_next_event, fmi3Float64 *next_event) {
    const gl_instance *m = c;
    if (!IN(GL_EVENT_MODE) || !gl_update_discrete_states(c)) return fmi3Error;
    *again = *nominals_changed = fmi3False;
    *terminate = m->p.terminating;
    *states_changed = gl_model.n_reinits > 0;
    *has_next_event = m->p.next_event < HUGE_VAL;
    *next_event = m->p.next_event;
    return fmi3OK;
}

fmi3Status fmi3EnterContinuousTimeMode(fmi3Instance c) {
    return STATUS(IN(GL_EVENT_MODE) && gl_enter(c, GL_CONTINUOUS_MODE));
}

fmi3Status fmi3CompletedIntegratorStep(fmi3Instance c, fmi3Boolean no_rollback, fmi3Boolean *needs_event,
                                       fmi3Boolean *terminate) {
    int event;
    if (!IN(GL_CONTINUOUS_MODE) || !gl_complete_step(c, &event)) return fmi3Error;
    *needs_event = event;
    *terminate = ((gl_instance *)c)->p.terminating;
    return fmi3OK;
}

fmi3Status fmi3SetTime(fmi3Instance c, fmi3Float64 time) { return STATUS(IN(GL_EXCHANGING) && gl_set_time(c, time)); }

fmi3Status fmi3SetContinuousStates(fmi3Instance c, const fmi3Float64 x[], size_t n) {
    return STATUS(IN(GL_EXCHANGING) && gl_set_states(c, x, n));
}

fmi3Status fmi3GetContinuousStateDerivatives(fmi3Instance c, fmi3Float64 values[], size_t n) {
    return STATUS(IN(GL_READABLE) && gl_get_range(c, gl_derivatives(), GL_DERIVATIVES, values, n));
}

fmi3Status fmi3GetEventIndicators(fmi3Instance c, fmi3Float64 values[], size_t n) {
    return STATUS(IN(GL_READABLE) && gl_get_range(c, gl_model.indicators, GL_WATCH, values, n));
}

fmi3Status fmi3GetContinuousStates(fmi3Instance c, fmi3Float64 values[], size_t n) {
    return STATUS(IN(GL_READABLE) && gl_get_range(c, gl_model.states, GL_STORED, values, n));
}

fmi3Status fmi3GetNominalsOfContinuousStates(fmi3Instance c, fmi3Float64 values[], size_t n) {
    return STATUS(c && gl_get_range(c, gl_model.nominals, GL_STORED, values, n));
}

fmi3Status fmi3GetNumberOfEventIndicators(fmi3Instance c, size_t *n) {
    *n = (size_t)gl_model.indicators.count;
    return STATUS(c);
}

fmi3Status fmi3GetNumberOfContinuousStates(fmi3Instance c, size_t *n) {
    *n = (size_t)gl_model.states.count;
    return STATUS(c);
}

/* Co-Simulation */

fmi3Status fmi3DoStep(fmi3Instance c, fmi3Float64 time, fmi3Float64 step, fmi3Boolean no_rollback,
                      fmi3Boolean *needs_event, fmi3Boolean *terminate, fmi3Boolean *early, fmi3Float64 *reached) {
    const gl_instance *m = c;
    if (!IN(GL_STEP_MODE)) return fmi3Error;
    const int succeeded = gl_do_step(c, time, step);
    *needs_event = *early = fmi3False;
    *terminate = m->p.terminating;
    *reached = succeeded && !m->p.terminating ? time + step : m->v[0];
    return STATUS(succeeded);
}

/* The model description declares none of these capabilities. */

#define UNSUPPORTED \
    { return STATUS(c && gl_refuse(c, "%s is not supported", __func__)); }

fmi3Status fmi3EnterStepMode(fmi3Instance c) UNSUPPORTED
fmi3Status fmi3EnterConfigurationMode(fmi3Instance c) UNSUPPORTED
fmi3Status fmi3ExitConfigurationMode(fmi3Instance c) UNSUPPORTED
fmi3Status fmi3EvaluateDiscreteStates(fmi3Instance c) UNSUPPORTED
fmi3Status fmi3ActivateModelPartition(fmi3Instance c, fmi3ValueReference clock, fmi3Float64 time) UNSUPPORTED
fmi3Status fmi3GetOutputDerivatives(REFERENCES, const fmi3Int32 orders[], fmi3Float64 out[], size_t n_values) UNSUPPORTED
fmi3Status fmi3GetAdjointDerivative(REFERENCES, const fmi3ValueReference knowns[], size_t n_knowns,
                                    const fmi3Float64 seed[], size_t n_seed, fmi3Float64 result[],
                                    size_t n_result) UNSUPPORTED
fmi3Status fmi3GetNumberOfVariableDependencies(fmi3Instance c, fmi3ValueReference vr, size_t *n) UNSUPPORTED
fmi3Status fmi3GetVariableDependencies(fmi3Instance c, fmi3ValueReference vr, size_t elements[],
                                       fmi3ValueReference knowns[], size_t known_elements[],
                                       fmi3DependencyKind kinds[], size_t n) UNSUPPORTED
fmi3Status fmi3GetIntervalDecimal(REFERENCES, fmi3Float64 intervals[], fmi3IntervalQualifier qualifiers[]) UNSUPPORTED
fmi3Status fmi3GetIntervalFraction(REFERENCES, fmi3UInt64 counters[], fmi3UInt64 resolutions[],
                                   fmi3IntervalQualifier qualifiers[]) UNSUPPORTED
fmi3Status fmi3GetShiftDecimal(REFERENCES, fmi3Float64 shifts[]) UNSUPPORTED
fmi3Status fmi3GetShiftFraction(REFERENCES, fmi3UInt64 counters[], fmi3UInt64 resolutions[]) UNSUPPORTED
fmi3Status fmi3SetIntervalDecimal(REFERENCES, const fmi3Float64 intervals[]) UNSUPPORTED
fmi3Status fmi3SetIntervalFraction(REFERENCES, const fmi3UInt64 counters[], const fmi3UInt64 resolutions[]) UNSUPPORTED
fmi3Status fmi3SetShiftDecimal(REFERENCES, const fmi3Float64 shifts[]) UNSUPPORTED
fmi3Status fmi3SetShiftFraction(REFERENCES, const fmi3UInt64 counters[], const fmi3UInt64 resolutions[]) UNSUPPORTED
