/* The kernel's own state. Functions that return bool give false after noting the failure in the status. */
#pragma once
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2FunctionTypes.h"
#include "fmi3FunctionTypes.h"
#include "plan.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* FMI 2 and FMI 3 number their statuses alike. */
enum { OK, WARNING, DISCARD, ERROR_STATUS, FATAL };

/* The FMI functions in use, by their FMI 2 and FMI 3 names. */
#define FUNCTIONS(X) \
    X(INSTANTIATE, "Instantiate", "InstantiateCoSimulation") \
    X(INSTANTIATE_ME, "Instantiate", "InstantiateModelExchange") \
    X(FREE, "FreeInstance", "FreeInstance") \
    X(LOGGING, "SetDebugLogging", "SetDebugLogging") \
    X(SETUP, "SetupExperiment", "") \
    X(ENTER_CONFIGURATION, "", "EnterConfigurationMode") \
    X(EXIT_CONFIGURATION, "", "ExitConfigurationMode") \
    X(ENTER_INITIALISATION, "EnterInitializationMode", "EnterInitializationMode") \
    X(EXIT_INITIALISATION, "ExitInitializationMode", "ExitInitializationMode") \
    X(TERMINATE, "Terminate", "Terminate") \
    X(DO_STEP, "DoStep", "DoStep") \
    X(BOOLEAN_STATUS, "GetBooleanStatus", "") \
    X(GET_STATE, "GetFMUstate", "GetFMUState") \
    X(SET_STATE, "SetFMUstate", "SetFMUState") \
    X(FREE_STATE, "FreeFMUstate", "FreeFMUState") \
    X(STATE_SIZE, "SerializedFMUstateSize", "SerializedFMUStateSize") \
    X(SERIALISE, "SerializeFMUstate", "SerializeFMUState") \
    X(DESERIALISE, "DeSerializeFMUstate", "DeserializeFMUState") \
    X(DERIVATIVE, "GetDirectionalDerivative", "GetDirectionalDerivative") \
    X(EVENT_MODE, "EnterEventMode", "EnterEventMode") \
    X(UPDATE, "NewDiscreteStates", "UpdateDiscreteStates") \
    X(CONTINUOUS_MODE, "EnterContinuousTimeMode", "EnterContinuousTimeMode") \
    X(STEP_MODE, "", "EnterStepMode") \
    X(SET_CLOCK, "", "SetClock") \
    X(GET_CLOCK, "", "GetClock") \
    X(GET_INTERVAL, "", "GetIntervalDecimal") \
    X(GET_SHIFT, "", "GetShiftDecimal") \
    X(COMPLETED_STEP, "CompletedIntegratorStep", "CompletedIntegratorStep") \
    X(SET_TIME, "SetTime", "SetTime") \
    X(SET_X, "SetContinuousStates", "SetContinuousStates") \
    X(GET_X, "GetContinuousStates", "GetContinuousStates") \
    X(GET_DX, "GetDerivatives", "GetContinuousStateDerivatives") \
    X(GET_Z, "GetEventIndicators", "GetEventIndicators") \
    X(GET_NOMINALS, "GetNominalsOfContinuousStates", "GetNominalsOfContinuousStates")

#define AS_ENUM(key, two, three) key,
typedef enum { FUNCTIONS(AS_ENUM) FUNCTION_COUNT } Function;

typedef void (*Entry)(void);
typedef struct Kernel Kernel;
typedef struct Events Events;
typedef struct Integrator Integrator;

/* One FMU instance. What every step needs comes first, in one cache line. */
typedef struct {
    void *instance;
    Entry do_step, get_real, set_real;
    Events *events; /* null for Co-Simulation without Event Mode */
    int32_t fmi, number;
    bool spoke, running, broken, dead;
    bool onward; /* no saved state will be restored; some FMUs take any other step for a repetition */
    bool strict; /* it refuses to give a clocked variable after the tick */
    Kernel *kernel;
    const ComponentPlan *plan;
    double time; /* where a direct step of the caller left it */
    void *saved;
    Entry functions[FUNCTION_COUNT], getters[TYPES], setters[TYPES];
    fmi2CallbackFunctions callbacks;
    char warning[512];
} Component;

typedef struct {
    int64_t last, next;
    double from, span;
    bool due;
} Rate;

typedef struct {
    int64_t tick;
    Cell value;
} Sample;

typedef struct {
    Sample *samples;
    size_t head, count, capacity;
    Cell initial;
    bool cold;
} History;

typedef struct {
    double *memory;
    int32_t *pivots;
    bool factored;
} LoopWork;

typedef struct {
    Cell *cells;
    Rate *rates;
    int64_t now, next_row, span, steps;
    double time;
    bool held;
} Snapshot;

struct Kernel {
    const Plan *plan;
    Status *status;
    Component *components;
    Rate *rates;
    Cell *cells;
    int64_t now, next_row, span;
    double time;
    bool initialising, resend, ended, row_due;
    bool quiet, start_again; /* see read_late_states in clocks.c */
    int64_t *cursors;
    History *histories;
    LoopWork *loops;
    Snapshot snapshot;
    double *coarse, *block;
    int64_t block_rows, filled;
    void **texts;
    TextChange *changes;
    const Text **recorded_texts;
    size_t text_count, text_capacity, change_capacity;
    int64_t logged, misses;
};

static inline double as_real(Cell cell, int type) {
    return !UNLIKELY(type >= INT64) ? cell.real : type == INT64 ? (double)cell.whole : (double)cell.bits;
}

/* fmu.c */
Entry find_symbol(void *library, const char *name);
bool fail(Kernel *kernel, Failure failure, int detail);
bool fail_call(Component *component, int status, const char *call);
bool give_up(Component *component, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool accept_call(Component *component, int status, Function function);
Entry require(Component *component, Function function);
bool call(Component *component, Function function);
void bind_component(Kernel *kernel, Component *component, const ComponentPlan *plan);
bool instantiate(Component *component);
bool enter_initialisation(Component *component);
bool exit_initialisation(Component *component);
bool finish_step(Component *component, int status, bool terminate);
bool release(Component *component);
bool save_component(Component *component);
bool restore_component(Component *component);

/* values.c. Getting and setting heed events and clocks; reading and writing go straight to the FMU. */
bool read_values(Component *component, int type, const uint32_t *references, size_t count, Cell *cells, size_t size);
bool write_values(Component *component, int type, const uint32_t *references, size_t count, const Cell *cells,
                  size_t size);
bool get_values(Component *component, int type, const uint32_t *references, size_t count, Cell *cells, size_t size);
bool set_values(Component *component, int type, const uint32_t *references, size_t count, const Cell *cells,
                size_t size, bool discrete);
bool convert(Cell source, const Feed *feed, int type, Cell *target);
bool same_text(const Text *one, const Text *other);
void forget_texts(Kernel *kernel);

/* events.c */
bool create_events(Component *component);
void free_events(Component *component);
void save_events(Component *component);
void restore_events(Component *component);
bool settle(Component *component);
bool before_output(Component *component);
bool before_input(Component *component, bool discrete);
bool after_input(Component *component);
bool resume_step(Component *component, double time, double end);
bool step_with_events(Component *component, double from, double span);

/* clocks.c */
Cell *held_cells(const Component *component, uint32_t reference);

/* links.c */
void read_tables(Kernel *kernel);
void receive(Kernel *kernel, int index, Cell source);
bool send_all(Kernel *kernel);
void start_channels(Kernel *kernel);
void rewind_channels(Kernel *kernel);

/* loops.c */
bool solve_loop(Kernel *kernel, const Op *loop);

/* program.c */
bool run_program(Kernel *kernel, const Op *ops, int count);
bool go_to(Kernel *kernel, int64_t tick);
int64_t next_point(const Kernel *kernel);

/* control.c */
bool save_all(Kernel *kernel);
bool restore_all(Kernel *kernel);
bool controlled_step(Kernel *kernel, int64_t limit);

static inline void enter(Component *component) { component->kernel->status->component = component->number; }

static inline bool step_component(Component *component, double from, double span) {
    if (UNLIKELY(component->events)) return step_with_events(component, from, span);
    if (component->fmi == 2) {
        int status = (int)((fmi2DoStepTYPE *)component->do_step)(component->instance, from, span, component->onward);
        return UNLIKELY(status > WARNING) ? finish_step(component, status, false) : true;
    }
    bool event = false, terminate = false, early = false;
    double reached = NAN;
    int status = (int)((fmi3DoStepTYPE *)component->do_step)(component->instance, from, span, component->onward,
                                                             &event, &terminate, &early, &reached);
    if (UNLIKELY(status > WARNING || terminate)) return finish_step(component, status, terminate);
    return UNLIKELY(early) ? resume_step(component, reached, from + span) : true;
}
