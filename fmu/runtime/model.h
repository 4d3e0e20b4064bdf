/* What a compiled model gives the runtime.
 *
 * A model is one array of doubles, `v`, and functions that compute some of its slots from others. Integers,
 * Booleans and enumerations are doubles too. A variable's value reference is its slot; slot 0 is time. */
#ifndef GL_MODEL_H
#define GL_MODEL_H

#include <math.h>

/* Model and runtime are one translation unit, all.c, and export nothing but the FMI functions. */
#define GL_API static

#if defined(__GNUC__)
#define GL_NOINLINE __attribute__((noinline))
#define GL_IF_NEEDED __attribute__((unused))
#define GL_INLINE inline __attribute__((always_inline))
#define GL_COLD __attribute__((cold, noinline))
#define GL_RARELY(condition) __builtin_expect(!!(condition), 0)
#else
#define GL_NOINLINE
#define GL_IF_NEEDED
#define GL_INLINE inline
#define GL_COLD
#define GL_RARELY(condition) (condition)
#endif

/* Before a loop over a constant table: where that is short, its entries become part of the code. */
#if defined(__clang__)
#define GL_UNROLL(most) GL_PRAGMA(unroll most)
#elif defined(__GNUC__) && __GNUC__ >= 8
#define GL_UNROLL(most) GL_PRAGMA(GCC unroll most)
#else
#define GL_UNROLL(most)
#endif
#define GL_PRAGMA(text) _Pragma(#text)

#if defined(__clang__)
#define GL_UNOPTIMISED __attribute__((optnone, noinline))
#define GL_INLINE_IF_KNOWN __attribute__((always_inline)) /* gcc refuses this of what is called by a pointer */
#else
#define GL_INLINE_IF_KNOWN
#define GL_UNOPTIMISED GL_NOINLINE
#endif

#define GL_TOKEN_SIZE 32
#define GL_ARRAY(...) ((const double[]){__VA_ARGS__})

typedef struct gl_instance gl_instance;
typedef void gl_function(gl_instance *m, double *v);

typedef struct {
    int first, count;
} gl_range;

/* Each stage needs those before it. WATCH computes all that the runtime looks at after a step. */
enum { GL_STORED, GL_DERIVATIVES, GL_WATCH, GL_OUTPUTS, GL_LOCALS };

/* A slot's `traits` byte: its FMI type, who may set it, and the stage that computes it. */
enum { GL_HIDDEN, GL_REAL, GL_INTEGER, GL_BOOLEAN, GL_ENUMERATION, GL_STRING };
enum { GL_COMPUTED, GL_START_VALUE, GL_CONTINUOUS_INPUT, GL_DISCRETE_INPUT };
#define GL_TYPE(traits) ((traits) & 7)
#define GL_ACCESS(traits) (((traits) >> 3) & 3)
#define GL_STAGE(traits) ((traits) >> 5)

enum { GL_AUTO, GL_EXPLICIT, GL_IMPLICIT, GL_RK4, GL_EULER };

/* The entries of a square Jacobian that can differ from zero. Columns of one colour share no row, so one
 * tangent gives them all. Colour c has the `columns` from position colours[c] on; the column at position k has the
 * `rows` from starts[k] on. A dense pattern has no tables. */
typedef struct {
    int size, n_colours;
    const int *colours, *columns, *starts, *rows;
} gl_pattern;

/* An algebraic loop, torn to `size` unknowns. The tangent of slot i is slot n_values + i. */
typedef struct {
    int size, first_residual, memory, text;
    const int *unknowns;
    const double *nominals;
    gl_function *residual;
    gl_function *column;  /* tangents of the residuals from those of the unknowns alone */
    gl_function *tangent; /* likewise from the tangents of all that the loop reads */
    const gl_pattern *pattern;
    const double *bounds; /* min and max of each unknown, if any has one */
} gl_loop;

/* An assert or terminate. Its text has GL_ARGUMENT where a value, from slot `arguments` on, goes. */
enum { GL_ERROR, GL_WARNING, GL_TERMINATE };
#define GL_ARGUMENT '\036'
typedef struct {
    int violated, arguments, text, severity, momentary;
} gl_check;

/* A relation, a floor or a guess. `slack` is the slot of how far below its threshold a relation stays true, or 0. */
typedef struct {
    int slack, text;
} gl_switch;

typedef struct {
    int start, period, tick, count, text;
} gl_clock;

/* `released` is the time of the last jump of the source that has reached the output. */
typedef struct {
    int source, lag, longest, output, released, steady_lag, memory, text;
} gl_delay;
#define GL_DELAY_POINTS 4096

typedef struct {
    int from, to;
} gl_copy;

/* An input whose start follows from parameters. It begins at `value` unless the flag `given` is set. */
typedef struct {
    int input, value, given;
} gl_input_start;

typedef struct {
    const char *token;
    int n_values, n_memory;
    int kept_switches, kept_guesses; /* where switches.c and loops.c keep theirs in the memory */
    int initial, terminal; /* the slots of initial() and, if the model reads it, terminal() */
    /* The slot, if any, of the share of homotopy()'s actual form; and whether any loop depends on it. */
    int homotopy, needs_homotopy;

    /* `dynamic` is all that an event may change; the derivatives follow the states. */
    gl_range dynamic, states, nominals;
    /* Relations and floors are `held` between events; `live` is what they would be now. */
    gl_range held, live, indicators, instants;

    const unsigned char *traits;
    int n_defaults;
    const int *default_slots;
    const double *defaults;
    int n_input_starts;
    const gl_input_start *input_starts;

    /* Sources of pre(): discrete unknowns, then discrete inputs, then continuous variables. */
    int n_pre_unknowns, n_pre_discrete, n_pre;
    const gl_copy *pre;
    int n_guesses;
    const int *guesses; /* the unknowns of the loops that hold between events */
    int n_reinits;
    const gl_copy *reinits;
    int n_clocks;
    const gl_clock *clocks;
    int n_checks;
    const gl_check *checks;
    int n_delays;
    const gl_delay *delays;

    /* Texts, separated by GL_SEPARATOR: the names of slots first. */
    const char *const *texts;
    const gl_switch *switches;
    /* The variables in the order in which they are computed: the first that is not finite is the cause. */
    int n_suspects;
    const int *suspects;
    const char *const *strings; /* a String's slot holds its index here */

    gl_function *start, *initialise, *event, *stages[GL_LOCALS], *tangent;
    const gl_pattern *pattern; /* of the derivatives by the states */
    int inputs_initialise_states, solver;
    double solver_step, tolerance;
} gl_model_t;
#define GL_SEPARATOR '\037'

GL_API const gl_model_t gl_model;

GL_API GL_IF_NEEDED void gl_solve_loop(gl_instance *m, const gl_loop *loop);
GL_API GL_IF_NEEDED void gl_differentiate_loop(gl_instance *m, const gl_loop *loop);

/* Unlike fmin and fmax, these pass a NaN on, so that it is noticed. They need no branch, and one
 * instruction where `b` is a number. */
static inline double gl_min(double a, double b) { return (b < a ? b : a) - (b != b ? b : 0); }
static inline double gl_max(double a, double b) { return (b > a ? b : a) - (b != b ? b : 0); }
static inline double gl_sign(double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }
static inline double gl_square(double a) { return a * a; }

#endif
