/* An FMI 3 model with events, which refuses whatever the standard's state machine does not allow.

   der(x) = 1. When x reaches `ceiling` it restarts from 0, and the output clock `wrap` notes the time in `wrapped`.
   At each tick of the input clock, `sum` grows by the clocked input `sample` and `stamp` takes the time.
   y = gain * u, and `above` says whether time > threshold. test_events.py holds the names, in this order. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fmi3FunctionTypes.h"

#ifdef _WIN32
#define API __declspec(dllexport)
#else
#define API
#endif

enum { TIME, U, SAMPLE, GAIN, PERIOD, CEILING, THRESHOLD, ALARM, MANNER, X, DER_X, Y, ABOVE, RANG, PEAK, TOLERANCE,
       SUM, STAMP, WRAPPED, WAVE, REALS, TICK = 30, WRAP };
enum { PROPER, LATE, RETURNS_EARLY, STEP_EVENT, STEP_END, COUNTS_DOWN, FAILS, RESTS };
enum { INITIALISING, EVENT, ADVANCING, BROKEN };

typedef struct {
    double r[REALS], previous, told;
    int mode, tick, wrap, unread, armed;
} State;

typedef struct {
    State s;
    bool events, early, logging;
    void *environment;
    fmi3LogMessageCallback log;
} Model;

static int refuse(Model *m, const char *text) {
    if (m->logging) m->log(m->environment, fmi3Error, "", text);
    return m->s.mode = BROKEN, fmi3Error;
}
#define NEED(condition) if (m->s.mode == BROKEN || !(condition)) return refuse(m, "not so: " #condition)
#define R m->s.r

static void evaluate(Model *m) {
    R[Y] = R[GAIN] * R[U], R[DER_X] = 1;
    if (m->s.tick && R[MANNER] != LATE) R[SUM] = m->s.previous + R[SAMPLE], R[STAMP] = R[TIME];
    if (m->s.mode == EVENT && R[X] >= R[CEILING] - 1e-12) R[X] = 0, R[WRAPPED] = R[TIME], m->s.wrap = 1;
}

API void *fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String folder, bool visible, bool logging,
                                      bool events, bool early, const unsigned *refs, size_t n, void *environment,
                                      fmi3LogMessageCallback log, void *update) {
    Model *m = calloc(1, sizeof *m);
    m->events = events, m->early = early, m->logging = logging, m->environment = environment, m->log = log;
    R[GAIN] = 1, R[PERIOD] = 0.25, R[CEILING] = R[THRESHOLD] = R[ALARM] = 1e9;
    if (strcmp(token, "unlicensed")) return m;
    return refuse(m, "no licence"), free(m), NULL;
}
API void *fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String folder, bool visible, bool logging,
                                       void *environment, fmi3LogMessageCallback log) {
    return fmi3InstantiateCoSimulation(name, token, folder, visible, logging, 1, 0, NULL, 0, environment, log, NULL);
}
API void fmi3FreeInstance(Model *m) { free(m); }
API int fmi3SetDebugLogging(Model *m, bool on, size_t n, const char **names) { return m->logging = on, 0; }
API int fmi3EnterInitializationMode(Model *m, bool given, double tolerance, double start, bool c, double d) {
    return R[TIME] = start, R[TOLERANCE] = given ? tolerance : 0, 0;
}
API int fmi3ExitInitializationMode(Model *m) { return m->s.mode = m->events ? EVENT : ADVANCING, 0; }
API int fmi3EnterEventMode(Model *m) { NEED(m->events && m->s.mode == ADVANCING); return m->s.mode = EVENT, m->s.unread = 0; }
API int fmi3EnterStepMode(Model *m) { NEED(m->s.mode == EVENT && !m->s.tick); return m->s.mode = ADVANCING, 0; }
API int fmi3EnterContinuousTimeMode(Model *m) { return fmi3EnterStepMode(m); }
API int fmi3GetFMUState(Model *m, void **s) { return *s = memcpy(malloc(sizeof m->s), &m->s, sizeof m->s), 0; }
API int fmi3SetFMUState(Model *m, State *s) { return m->s = *s, 0; }
API int fmi3FreeFMUState(Model *m, void **s) { return free(*s), 0; }

API int fmi3GetFloat64(Model *m, const unsigned *refs, size_t n, double *values, size_t count) {
    NEED(!m->s.unread);
    evaluate(m);
    for (size_t i = 0; i < n; i++) {
        if (m->s.mode != INITIALISING && R[MANNER] != LATE && refs[i] >= SUM) NEED(refs[i] == WRAPPED ? m->s.wrap : m->s.tick);
        values[i] = R[refs[i]];
    }
    return 0;
}

API int fmi3SetFloat64(Model *m, const unsigned *refs, size_t n, const double *values, size_t count) {
    for (size_t i = 0; i < n; i++) {
        if (m->s.mode != INITIALISING) NEED(refs[i] == SAMPLE ? m->s.tick : refs[i] == U || m->s.mode == EVENT);
        R[refs[i]] = values[i];
    }
    m->s.unread = m->s.mode == ADVANCING && m->early;
    return 0;
}

API int fmi3SetClock(Model *m, const unsigned *refs, size_t n, const bool *on) {
    NEED(m->s.mode == EVENT && *refs == TICK && !m->s.tick);
    return m->s.tick = *on, 0;
}
API int fmi3GetClock(Model *m, const unsigned *refs, size_t n, bool *on) {
    NEED(m->s.mode == EVENT && *refs == WRAP);
    return evaluate(m), *on = m->s.wrap, 0;
}
API int fmi3GetShiftDecimal(Model *m, const unsigned *refs, size_t n, double *shift) {
    NEED(m->s.mode == INITIALISING);
    return *shift = R[PERIOD] / 5, 0;
}
/* As a countdown clock, it ticks one period after each restart of x. */
API int fmi3GetIntervalDecimal(Model *m, const unsigned *refs, size_t n, double *interval, fmi3IntervalQualifier *how) {
    NEED(m->s.mode != ADVANCING);
    *how = m->s.told == R[PERIOD] ? fmi3IntervalUnchanged : fmi3IntervalChanged;
    if (R[MANNER] == COUNTS_DOWN && !m->s.armed) *how = fmi3IntervalNotYetKnown;
    else *interval = m->s.told = R[PERIOD];
    return 0;
}

API int fmi3UpdateDiscreteStates(Model *m, bool *again, bool *end, bool *nominals, bool *states, bool *timed, double *next) {
    NEED(m->s.mode == EVENT);
    evaluate(m);
    if (m->s.tick && R[MANNER] == LATE) R[SUM] += R[SAMPLE], R[STAMP] = R[TIME];
    if (m->s.tick) m->s.armed = 0;
    if (m->s.wrap) m->s.armed = 1, m->s.told = 0;
    if (!R[RANG] && (R[TIME] >= R[ALARM] || (R[MANNER] == STEP_EVENT && R[PEAK] > 0.5))) R[RANG] = R[TIME];
    R[ABOVE] = R[TIME] > R[THRESHOLD];
    m->s.previous = R[SUM], m->s.tick = m->s.wrap = 0;
    *again = *end = *nominals = false, *states = true, *timed = !R[RANG], *next = R[ALARM];
    return 0;
}

API int fmi3DoStep(Model *m, double time, double span, bool forget, bool *event, bool *end, bool *early, double *reached) {
    NEED(m->s.mode == ADVANCING && span > 0 && fabs(time - R[TIME]) < 1e-12);
    if (R[MANNER] == FAILS) return refuse(m, "the breaker is stuck");
    double length = m->early ? fmin(span, R[CEILING] - R[X]) : R[MANNER] == RETURNS_EARLY ? fmin(span, 0.03) : span;
    R[X] += length, *reached = R[TIME] = time + length, m->s.unread = 0;
    *early = length < span, *event = m->events && R[X] >= R[CEILING] - 1e-12, *end = false;
    return 0;
}

/* Model Exchange has a second state, sin(2 pi t), whose largest value at a completed step is `peak`. */
API int fmi3SetTime(Model *m, double time) { return R[TIME] = time, 0; }
API int fmi3SetContinuousStates(Model *m, const double *x, size_t n) { return R[X] = x[0], R[WAVE] = x[1], 0; }
API int fmi3GetContinuousStates(Model *m, double *x, size_t n) { return x[0] = R[X], x[1] = R[WAVE], 0; }
API int fmi3GetNominalsOfContinuousStates(Model *m, double *x, size_t n) { return x[0] = x[1] = 1, 0; }
API int fmi3GetContinuousStateDerivatives(Model *m, double *dx, size_t n) {
    return dx[0] = 1, dx[1] = 2 * M_PI * cos(2 * M_PI * R[TIME]), 0;
}
API int fmi3GetEventIndicators(Model *m, double *z, size_t n) {
    return z[0] = R[X] - R[CEILING], z[1] = R[MANNER] == RESTS ? fmax(R[TIME] - R[THRESHOLD], 0) : R[TIME] - R[THRESHOLD], 0;
}
API int fmi3CompletedIntegratorStep(Model *m, bool forget, bool *event, bool *end) {
    NEED(m->s.mode == ADVANCING);
    R[PEAK] = fmax(R[PEAK], R[WAVE]);
    *event = R[MANNER] == STEP_EVENT && R[PEAK] > 0.5 && !R[RANG], *end = R[MANNER] == STEP_END && R[PEAK] > 0.5;
    return 0;
}
