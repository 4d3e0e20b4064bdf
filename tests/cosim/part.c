/* One model for FMI 2 and FMI 3 that plays every role in the tests, well-behaved or not.

   der(x) = u - leak * x, and x restarts from 0 when it reaches `ceiling` (Model Exchange only)
   y = gain * u + square * u^2 + v + offset
   Every other output repeats its input. conftest.py holds the variables' names, in this order. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2FunctionTypes.h"
#include "fmi3FunctionTypes.h"

#ifdef _WIN32
#define API __declspec(dllexport)
#else
#define API
#endif

enum { U, V, Y, X, CLOCK, STEPS, GAIN, SQUARE, OFFSET, LEAK, X0, CEILING, FAULT, FAULT_TIME, MANNER, STUBBORN,
       DERIVED, DER_X, INSTANCES, RESOURCE, REALS, VECTOR_IN = 30, VECTOR_OUT, WEIGHTS, SIZE = 40 };
enum { NO_FAULT, SEGFAULT, ABORT, HANG, NOT_A_NUMBER, REFUSAL, EXIT, END, CHATTER, REPETITION };
enum { EAGER, LAZY, STRICT }; /* y follows u when it is read; only in a step; and reading too early fails */

typedef struct {
    double real[REALS], vector[8], weights[8];
    int64_t whole[2][13]; /* by type: the input, and a parameter */
    float single;
    char text[2][64];
    size_t bytes, size;
    int initialised, set_since_step;
} State;

typedef struct {
    State s;
    double promised; /* the master has said that it will not go back before this time */
    void *environment;
    fmi2CallbackLogger log2;
    fmi3LogMessageCallback log3;
} Part;

static int instances;

static int say(Part *p, int status, const char *text) {
    if (p->log2) p->log2(p->environment, "part", (fmi2Status)status, "log", "%s", text);
    else p->log3(p->environment, (fmi3Status)status, "log", text);
    return status;
}

static void evaluate(State *s, int stepped) {
    double *r = s->real;
    if (!s->initialised) r[X] = r[X0];
    if (stepped || !s->initialised || r[MANNER] == EAGER)
        r[Y] = r[GAIN] * r[U] + r[SQUARE] * r[U] * r[U] + r[V] + r[OFFSET];
    if (r[FAULT] == NOT_A_NUMBER && r[CLOCK] >= r[FAULT_TIME]) r[Y] = NAN;
    r[DER_X] = r[U] - r[LEAK] * r[X], r[DERIVED] = 2 * r[GAIN], r[INSTANCES] = instances;
}

static Part *create(void *environment, const char *folder) {
    Part *p = calloc(1, sizeof *p);
    char path[4096];
    p->environment = environment, p->promised = -INFINITY;
    p->s.real[GAIN] = p->s.real[STUBBORN] = 1, p->s.real[CEILING] = 1e30, p->s.size = 3;
    for (int i = 0; i < 8; i++) p->s.weights[i] = 1;
    snprintf(path, sizeof path, "%snumber.txt", folder);
    FILE *file = fopen(path, "r");
    if (file && fscanf(file, "%lf %lf", &p->s.real[RESOURCE], &p->s.real[MANNER]) >= 0) fclose(file);
    instances++;
    return p;
}

static int step(Part *p, double time, double span, int forget, int *end) {
    double *r = p->s.real;
    if (forget) p->promised = time;
    else if (r[FAULT] == REPETITION) r[X] = r[X0];
    if (fabs(time - r[CLOCK]) > 1e-9) return say(p, 3, "the step does not start where the last one ended");
    if (time + span > r[FAULT_TIME] + 1e-9) switch ((int)r[FAULT]) {
        case SEGFAULT: printf("last words\n"); *(volatile int *)(size_t)r[FAULT] = 1; break;
        case ABORT: abort();
        case HANG: for (volatile int i = 0;; i = !i) {}
        case REFUSAL: return say(p, 3, "the DC link is 100% over voltage");
        case EXIT: exit(0);
        case END: *end = 1; break;
        case CHATTER: printf("printed\n"); say(p, 1, "the fan is slow"); break;
    }
    r[X] = r[LEAK] ? r[U] / r[LEAK] + (r[X] - r[U] / r[LEAK]) * exp(-r[LEAK] * span) : r[X] + span * r[U];
    r[CLOCK] = time + span, r[STEPS]++;
    p->s.set_since_step = 0;
    evaluate(&p->s, 1);
    return 0;
}

static int get_reals(Part *p, const unsigned *refs, size_t n, double *values) {
    if (p->s.real[MANNER] == STRICT && p->s.set_since_step) return say(p, 3, "read before a step");
    evaluate(&p->s, 0);
    for (size_t i = 0; i < n; i++) {
        if (refs[i] < REALS) *values++ = p->s.real[refs[i]];
        else for (size_t j = 0; j < p->s.size; j++)
            *values++ = (refs[i] == WEIGHTS ? 1 : p->s.vector[j]) * (refs[i] == VECTOR_IN ? 1 : p->s.weights[j]);
    }
    return 0;
}

static int set_reals(Part *p, const unsigned *refs, size_t n, const double *values) {
    p->s.set_since_step = p->s.initialised;
    for (size_t i = 0; i < n; i++) {
        if (refs[i] == CEILING && *values < 0) return say(p, 3, "the ceiling is below the floor");
        if (refs[i] < REALS) p->s.real[refs[i]] = *values++;
        else for (size_t j = 0; j < p->s.size; j++) (refs[i] == WEIGHTS ? p->s.weights : p->s.vector)[j] = *values++;
    }
    return 0;
}

static int leave_initialisation(Part *p) {
    evaluate(&p->s, 0);
    p->s.real[STUBBORN] = p->s.initialised = 1;
    return 0;
}

static int event(Part *p, double *next) {
    double *r = p->s.real;
    if (r[X] >= r[CEILING]) r[X] = 0;
    if (r[CLOCK] >= 0.25 * (r[STEPS] + 1)) r[STEPS]++; /* here, a counter of time events */
    *next = 0.25 * (r[STEPS] + 1);
    return 0;
}

static int derivative(Part *p, const unsigned *rows, size_t n, const unsigned *columns, size_t m, const double *seed,
                      double *result) {
    double *r = p->s.real;
    for (size_t i = 0; i < n; i++) {
        result[i] = 0;
        for (size_t j = 0; j < m; j++)
            result[i] += seed[j] * (rows[i] == DER_X ? (columns[j] == U) - r[LEAK] * (columns[j] == X)
                                                     : (columns[j] == U) * (r[GAIN] + 2 * r[SQUARE] * r[U]));
    }
    return 0;
}

#define BOTH(name, arguments, body) API int fmi2##name arguments body API int fmi3##name arguments body
#define STATES(fmi, State_, Deserialize) \
    API int fmi##GetFMU##State_(Part *p, void **s) { *s = memcpy(malloc(sizeof p->s), &p->s, sizeof p->s); return 0; } \
    API int fmi##SetFMU##State_(Part *p, State *s) { \
        p->s = *s; return s->real[CLOCK] < p->promised - 1e-9 ? say(p, 3, "that time is forgotten") : 0; } \
    API int fmi##FreeFMU##State_(Part *p, void **s) { free(*s); *s = NULL; return 0; } \
    API int fmi##SerializedFMU##State_##Size(Part *p, void *s, size_t *n) { *n = sizeof p->s; return 0; } \
    API int fmi##SerializeFMU##State_(Part *p, void *s, char *to, size_t n) { memcpy(to, s, n); return 0; } \
    API int fmi##Deserialize##FMU##State_(Part *p, char *from, size_t n, void **s) { \
        *s = memcpy(malloc(n), from, n); return 0; }
#define WHOLE(fmi, name, type, slot, extra) \
    API int fmi##Get##name(Part *p, const unsigned *refs, size_t n, type *values extra) { \
        for (size_t i = 0; i < n; i++) values[i] = refs[i] == SIZE ? (type)p->s.size : (type)p->s.whole[refs[i] == 52][slot]; \
        return 0; } \
    API int fmi##Set##name(Part *p, const unsigned *refs, size_t n, const type *values extra) { \
        for (size_t i = 0; i < n; i++) \
            if (refs[i] == SIZE) p->s.size = (size_t)values[i]; \
            else p->s.whole[refs[i] == 52][slot] = (int64_t)values[i]; \
        return 0; }
#define COUNT , size_t count

STATES(fmi2, state, DeSerialize)
STATES(fmi3, State, Deserialize)
WHOLE(fmi2, Integer, int, 0, ) WHOLE(fmi2, Boolean, int, 1, )
WHOLE(fmi3, Int32, int32_t, 0, COUNT) WHOLE(fmi3, Boolean, bool, 1, COUNT) WHOLE(fmi3, Int8, int8_t, 2, COUNT)
WHOLE(fmi3, UInt8, uint8_t, 3, COUNT) WHOLE(fmi3, Int16, int16_t, 4, COUNT) WHOLE(fmi3, UInt16, uint16_t, 5, COUNT)
WHOLE(fmi3, UInt32, uint32_t, 6, COUNT) WHOLE(fmi3, Int64, int64_t, 7, COUNT) WHOLE(fmi3, UInt64, uint64_t, 8, COUNT)
BOTH(GetString, (Part *p, const unsigned *refs, size_t n, const char **values), { *values = p->s.text[0]; return 0; })
BOTH(SetString, (Part *p, const unsigned *refs, size_t n, const char **values), { strcpy(p->s.text[0], *values); return 0; })
BOTH(ExitInitializationMode, (Part *p), { return leave_initialisation(p); })
BOTH(Terminate, (Part *p), { return 0; })
BOTH(EnterEventMode, (Part *p), { return 0; })
BOTH(EnterContinuousTimeMode, (Part *p), { return 0; })
BOTH(SetTime, (Part *p, double time), { p->s.real[CLOCK] = time; return 0; })
BOTH(SetContinuousStates, (Part *p, const double *x, size_t n), { p->s.real[X] = *x; return 0; })
BOTH(GetContinuousStates, (Part *p, double *x, size_t n), { *x = p->s.real[X]; return 0; })
BOTH(GetNominalsOfContinuousStates, (Part *p, double *x, size_t n), { *x = 1; return 0; })
BOTH(GetEventIndicators, (Part *p, double *z, size_t n), { *z = p->s.real[X] - p->s.real[CEILING]; return 0; })

API void *fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String uri,
                          const fmi2CallbackFunctions *callbacks, int visible, int logging) {
    char folder[4096] = "", *end = folder;
    for (uri += strlen("file://") + (uri[9] == ':'); *uri; uri += *uri == '%' ? 3 : 1)
        *end++ = *uri == '%' ? (char)strtol((char[]){uri[1], uri[2], 0}, NULL, 16) : *uri;
    Part *p = create(callbacks->componentEnvironment, strcat(folder, "/"));
    p->log2 = callbacks->logger;
    return p;
}
API void fmi2FreeInstance(Part *p) { free(p), instances--; }
API int fmi2SetupExperiment(Part *p, int a, double b, double start, int c, double d) {
    p->s.real[CLOCK] = start, p->s.real[GAIN] = 1; /* as in 20-sim's FMUs, a value set earlier is lost */
    return 0;
}
API int fmi2EnterInitializationMode(Part *p) { return 0; }
API int fmi2GetReal(Part *p, const unsigned *refs, size_t n, double *values) { return get_reals(p, refs, n, values); }
API int fmi2SetReal(Part *p, const unsigned *refs, size_t n, const double *values) { return set_reals(p, refs, n, values); }
API int fmi2GetBooleanStatus(Part *p, int kind, int *value) { *value = p->s.real[FAULT] == END; return 0; }
API int fmi2GetDerivatives(Part *p, double *dx, size_t n) { return get_reals(p, (unsigned[]){DER_X}, 1, dx); }
API int fmi2NewDiscreteStates(Part *p, fmi2EventInfo *info) { info->nextEventTimeDefined = 1; return event(p, &info->nextEventTime); }
API int fmi2DoStep(Part *p, double time, double span, int forget) {
    int end = 0, status = step(p, time, span, forget, &end);
    return end ? fmi2Discard : status;
}
API int fmi2GetDirectionalDerivative(Part *p, const unsigned *rows, size_t n, const unsigned *columns, size_t m,
                                     const double *seed, double *result) {
    return derivative(p, rows, n, columns, m, seed, result);
}

API void *fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String folder, bool visible, bool logging,
                                       void *environment, fmi3LogMessageCallback log) {
    Part *p = create(environment, folder);
    p->log3 = log;
    return p;
}
API void *fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String folder, bool visible, bool logging,
                                      bool events, bool early, const unsigned *refs, size_t n, void *environment,
                                      fmi3LogMessageCallback log, void *update) {
    return fmi3InstantiateModelExchange(name, token, folder, visible, logging, environment, log);
}
API void fmi3FreeInstance(Part *p) { fmi2FreeInstance(p); }
API int fmi3EnterConfigurationMode(Part *p) { return 0; }
API int fmi3ExitConfigurationMode(Part *p) { return 0; }
API int fmi3EnterInitializationMode(Part *p, bool a, double b, double start, bool c, double d) { p->s.real[CLOCK] = start; return 0; }
API int fmi3GetFloat64(Part *p, const unsigned *refs, size_t n, double *values COUNT) { return get_reals(p, refs, n, values); }
API int fmi3SetFloat64(Part *p, const unsigned *refs, size_t n, const double *values COUNT) { return set_reals(p, refs, n, values); }
API int fmi3GetFloat32(Part *p, const unsigned *refs, size_t n, float *values COUNT) { *values = p->s.single; return 0; }
API int fmi3SetFloat32(Part *p, const unsigned *refs, size_t n, const float *values COUNT) { p->s.single = *values; return 0; }
API int fmi3GetBinary(Part *p, const unsigned *refs, size_t n, size_t *sizes, const char **values COUNT) {
    *sizes = p->s.bytes, *values = p->s.text[1];
    return 0;
}
API int fmi3SetBinary(Part *p, const unsigned *refs, size_t n, const size_t *sizes, const char **values COUNT) {
    memcpy(p->s.text[1], *values, p->s.bytes = *sizes);
    return 0;
}
API int fmi3GetContinuousStateDerivatives(Part *p, double *dx, size_t n) { return fmi2GetDerivatives(p, dx, n); }
API int fmi3UpdateDiscreteStates(Part *p, bool *again, bool *end, bool *nominals, bool *states, bool *timed, double *next) {
    *again = *end = false, *timed = true;
    return event(p, next);
}
API int fmi3DoStep(Part *p, double time, double span, bool forget, bool *events, bool *terminate, bool *early, double *reached) {
    int end = 0, status = step(p, time, span, forget, &end);
    *terminate = end;
    return status;
}
API int fmi3GetDirectionalDerivative(Part *p, const unsigned *rows, size_t n, const unsigned *columns, size_t m,
                                     const double *seed, size_t a, double *result, size_t b) {
    return derivative(p, rows, n, columns, m, seed, result);
}
