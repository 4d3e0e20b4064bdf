/* FMI 2.0 entry points, for Model Exchange and Co-Simulation. */
#include "fmi2Functions.h"
#include "runtime.h"

#define STATUS(succeeded) ((succeeded) ? fmi2OK : fmi2Error)
#define IN(modes) gl_allowed(c, __func__, modes)
#define UNSUPPORTED return STATUS(c && gl_refuse(c, "%s is not supported", __func__))
#define RESTING (GL_READABLE & ~GL_INITIALISING & ~GL_EXCHANGING)

static void log_message(gl_instance *m, int is_error, const char *message) {
    char escaped[2048];
    size_t length = 0;
    for (; *message && length + 2 < sizeof escaped; message++) {
        if (*message == '#') escaped[length++] = '#'; /* a single # would name a value reference */
        escaped[length++] = *message;
    }
    escaped[length] = '\0';
    /* Not every importer formats the arguments, so a text without % is passed as it is. */
    if (m->callback)
        ((fmi2CallbackLogger)m->callback)(m->environment, m->name, is_error ? fmi2Error : fmi2Warning,
                                          is_error ? "logStatusError" : "logStatusWarning",
                                          strchr(escaped, '%') ? "%s" : escaped, escaped);
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

/* Only errors and warnings are logged, and always. */
fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t n, const fmi2String categories[]) {
    return STATUS(c);
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *functions, fmi2Boolean visible, fmi2Boolean logging) {
    if (!functions) return NULL;
    gl_instance *m = gl_create(name, guid, type == fmi2CoSimulation, log_message, (void (*)(void))functions->logger,
                               functions->componentEnvironment);
    return gl_with_externals(m, resources);
}

void fmi2FreeInstance(fmi2Component c) { gl_free(c); }

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
    return STATUS(IN(GL_INSTANTIATED) && gl_set_up(c, start, has_tolerance ? tolerance : 0));
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
    return STATUS(IN(GL_INSTANTIATED) && gl_enter(c, GL_INITIALISING));
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    return STATUS(IN(GL_INITIALISING) && gl_finish_initialising(c));
}

fmi2Status fmi2Terminate(fmi2Component c) { return STATUS(IN(GL_RUNNING) && gl_terminate(c)); }

fmi2Status fmi2Reset(fmi2Component c) {
    if (c) gl_reset(c);
    return STATUS(c);
}

/* FMI 2 passes enumerations as integers. */
static int integer_type(fmi2ValueReference slot) {
    const int known = slot < (unsigned)gl_model.n_values;
    return known && GL_TYPE(gl_model.traits[slot]) == GL_ENUMERATION ? GL_ENUMERATION : GL_INTEGER;
}

#define GETTER(Name, type, convert)                                                                      \
    fmi2Status fmi2Get##Name(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2##Name out[]) { \
        if (!c) return fmi2Error;                                                                        \
        for (size_t i = 0; i < n; i++) {                                                                 \
            double value;                                                                                \
            if (!gl_get(c, vr[i], type, &value)) return fmi2Error;                                       \
            out[i] = convert;                                                                            \
        }                                                                                                \
        return fmi2OK;                                                                                   \
    }

#define SETTER(Name, type, convert)                                                                           \
    fmi2Status fmi2Set##Name(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2##Name in[]) { \
        if (!c) return fmi2Error;                                                                             \
        for (size_t i = 0; i < n; i++)                                                                        \
            if (!gl_set(c, vr[i], type, convert)) return fmi2Error;                                           \
        return fmi2OK;                                                                                        \
    }

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Real out[]) {
    return STATUS(c && gl_get_reals(c, vr, n, out));
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2Real in[]) {
    return STATUS(c && gl_set_reals(c, vr, n, in));
}

GETTER(Integer, integer_type(vr[i]), gl_to_int(value))
GETTER(Boolean, GL_BOOLEAN, value != 0)
GETTER(String, GL_STRING, gl_model.strings[(int)value])
SETTER(Integer, integer_type(vr[i]), in[i])
SETTER(Boolean, GL_BOOLEAN, in[i] != 0)
SETTER(String, GL_STRING, 0)

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) { return STATUS(c && gl_save(c, state)); }
fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) { return STATUS(c && gl_restore(c, state)); }
fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) { return STATUS(c && gl_free_state(state)); }

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t *size) {
    *size = gl_state_size();
    return STATUS(c);
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    return STATUS(c && gl_serialise(c, state, bytes, size));
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state) {
    return STATUS(c && gl_deserialise(c, bytes, size, state));
}

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[], size_t n_unknowns,
                                        const fmi2ValueReference knowns[], size_t n_knowns, const fmi2Real seed[],
                                        fmi2Real result[]) {
    return STATUS(IN(GL_READABLE) && gl_directional_derivative(c, unknowns, n_unknowns, knowns, n_knowns, seed, result));
}

/* Model Exchange */

fmi2Status fmi2EnterEventMode(fmi2Component c) { return STATUS(IN(GL_EXCHANGING) && gl_enter_event_mode(c)); }

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
    const gl_instance *m = c;
    if (!IN(GL_EVENT_MODE) || !gl_update_discrete_states(c)) return fmi2Error;
    info->newDiscreteStatesNeeded = info->nominalsOfContinuousStatesChanged = fmi2False;
    info->terminateSimulation = m->p.terminating;
    info->valuesOfContinuousStatesChanged = gl_model.n_reinits > 0;
    info->nextEventTimeDefined = m->p.next_event < HUGE_VAL;
    info->nextEventTime = m->p.next_event;
    return fmi2OK;
}

fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) {
    return STATUS(IN(GL_EVENT_MODE) && gl_enter(c, GL_CONTINUOUS_MODE));
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean no_rollback, fmi2Boolean *needs_event,
                                       fmi2Boolean *terminate) {
    if (!IN(GL_CONTINUOUS_MODE) || !gl_complete_step(c, needs_event)) return fmi2Error;
    *terminate = ((gl_instance *)c)->p.terminating;
    return fmi2OK;
}

fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) { return STATUS(IN(GL_EXCHANGING) && gl_set_time(c, time)); }

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t n) {
    return STATUS(IN(GL_EXCHANGING) && gl_set_states(c, x, n));
}

fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real values[], size_t n) {
    return STATUS(IN(GL_READABLE) && gl_get_range(c, gl_derivatives(), GL_DERIVATIVES, values, n));
}

fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real values[], size_t n) {
    return STATUS(IN(GL_READABLE) && gl_get_range(c, gl_model.indicators, GL_WATCH, values, n));
}

fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real values[], size_t n) {
    return STATUS(IN(GL_READABLE) && gl_get_range(c, gl_model.states, GL_STORED, values, n));
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real values[], size_t n) {
    return STATUS(c && gl_get_range(c, gl_model.nominals, GL_STORED, values, n));
}

/* Co-Simulation */

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean no_rollback) {
    if (!IN(GL_STEP_MODE) || !gl_do_step(c, time, step)) return fmi2Error;
    return ((gl_instance *)c)->p.terminating ? fmi2Discard : fmi2OK;
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    if (!IN(RESTING)) return fmi2Error;
    *value = ((gl_instance *)c)->v[0];
    return kind == fmi2LastSuccessfulTime ? fmi2OK : fmi2Discard;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    if (!IN(RESTING)) return fmi2Error;
    *value = ((gl_instance *)c)->p.terminating;
    return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Status *value) { return fmi2Discard; }
fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Integer *value) { return fmi2Discard; }
fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind kind, fmi2String *value) { return fmi2Discard; }

/* The model description declares none of these capabilities. */

fmi2Status fmi2CancelStep(fmi2Component c) { UNSUPPORTED; }

fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                                       const fmi2Integer order[], const fmi2Real value[]) { UNSUPPORTED; }

fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                                        const fmi2Integer order[], fmi2Real value[]) { UNSUPPORTED; }
