/* What Python hands to the kernel. abi.py mirrors this file; Python owns all the memory named here.

   Every signal has a cell. A program is a list of operations that move cells into and out of FMUs. Time is
   counted in whole ticks, so that components of different rates meet exactly. */
#pragma once
#include <stddef.h>
#include <stdint.h>

typedef enum {
    FLOAT64, FLOAT32, INT8, UINT8, INT16, UINT16, INT32, UINT32, BOOLEAN, INT64, UINT64, STRING, BINARY, TYPES
} Type;

typedef struct {
    uint64_t size;
    char data[]; /* with a closing zero that size does not count */
} Text;

/* Types before INT64 fit a double and are held as one. */
typedef union {
    double real;
    int64_t whole;
    uint64_t bits;
    const Text *text;
} Cell;

/* factor * cells[source] + offset. As a loop's unknown or a watched signal, factor is the nominal value. */
typedef struct {
    int32_t source, type;
    double factor, offset;
} Feed;

/* SET_AHEAD gives a component, before its step, the values at the end of that step. */
typedef enum { STEP, GET, SET, SET_AHEAD, CHANNEL, LOOP } Code;

/* GET and SET move `count` variables, which have `size` values in the cells from `cell` on. A LOOP has
   `count` unknowns, guessed in the cells from `cell` on, and its body is the next `size` operations.
   A CHANNEL takes what is sent now from `cell`. */
typedef struct {
    int32_t code, component, rate, type, count, size, cell, index, discrete;
    const uint32_t *references;
    const Feed *feeds;
} Op;

typedef struct {
    const double *time, *values;
    int64_t count;
    int32_t cell, interpolate;
} Table;

/* A connection with a delay or losses. Times are in ticks; `outages` holds pairs of start and end. */
typedef struct {
    double delay, loss;
    uint64_t seed;
    int64_t period;
    const double *outages;
    int32_t outage_count, source, cell, interpolate;
    Cell fallback;
} Channel;

/* The bounds of a connected input. The kernel notes the first `value` beyond them and its `time`, else NaN. */
typedef struct {
    double lowest, highest, time, value;
    int32_t cell, type;
} Range;

typedef enum { CONFIGURING, INSTANTIATED, INITIALISING } Phase;

typedef struct {
    int32_t component, type, phase, size, verify;
    uint32_t reference;
    const Cell *values;
} Assignment;

/* How the master learns when a clock ticks: from the description, or by asking as FMI lays down for each
   intervalVariability. The periodic kinds come first. The FMU activates its OWN clocks itself. */
typedef enum { DECLARED, FIXED, TUNABLE, CHANGING, COUNTDOWN, OWN } ClockKind;

typedef struct {
    const char *name;
    double interval, shift;
    uint32_t reference;
    int32_t kind;
} ClockPlan;

/* A clocked variable, whose `size` values lie among the held cells from `held` on. */
typedef struct {
    const int32_t *clocks;
    uint32_t reference;
    int32_t clock_count, type, size, held, input;
} Clocked;

/* With `log_all`, logging is switched on without categories. `verbatim` messages are no printf formats.
   `every_step` asks for CompletedIntegratorStep after each of the solver's steps. `clocked_states` says
   that a clocked output has a start value. */
typedef struct {
    void *library;
    void *(*find)(const char *symbol); /* in place of the library, for an FMU in a process of its own */
    const char *name, *identifier, *token, *resources;
    const char *const *log_categories;
    const ClockPlan *clocks;
    const Clocked *clocked; /* by reference */
    int32_t log_category_count, log_all, verbatim, number, fmi, model_exchange, states, indicators;
    int32_t event_mode, variable_step, every_step, clock_count, clocked_count, clocked_states, held_count;
    double tolerance, longest_step; /* a tolerance of 0 leaves a Co-Simulation FMU its own */
} ComponentPlan;

/* `partial` says whether the components at this rate can take a shorter last step. */
typedef struct {
    int64_t period;
    int32_t adaptive, partial;
} RatePlan;

typedef struct {
    double start, stop, numerator, denominator; /* a tick lasts numerator / denominator seconds */
    double tolerance, loop_tolerance;
    int64_t last_tick, step, row_period;
    const ComponentPlan *components;
    const RatePlan *rates;
    const Op *first, *program; /* run in initialisation mode, and at each communication point */
    const Table *tables;
    const Channel *channels;
    const Feed *columns, *text_columns, *watched;
    Range *ranges;
    const Cell *cells;
    void *const *sundials;
    int32_t component_count, rate_count, first_count, program_count, table_count, channel_count, column_count;
    int32_t text_column_count, watched_count, cell_count, loop_count, sundials_count;
    int32_t range_count, whole_last_step, log;
} Plan;

typedef enum {
    FINE, CALL_FAILED, DISCARDED, NOT_FINITE, OUT_OF_RANGE, UNSOLVED, UNCONTROLLED, IGNORED, NO_MEMORY
} Failure;
typedef enum { REACHED, BLOCK_FULL, PAUSED, ENDED, FAILED } Outcome;

/* Where the run is. It may lie in a mapped file, where it outlives a crash. */
typedef struct {
    volatile double time, from;
    volatile int64_t rows, steps, rejected, unresolved;
    volatile int32_t component, stepping;
    int32_t failure, detail, loop, warnings, ended_by, text_changes;
    char call[64], message[2048];
} Status;

typedef struct {
    double time;
    const Text *text;
    int64_t column;
} TextChange;
