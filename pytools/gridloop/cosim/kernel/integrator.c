/* Stepping a Model Exchange FMU with CVODE, whose libraries Python has loaded.

   An event that is due at a communication point waits until a value is read or the next step begins, so
   that it sees the inputs of that point. */
#include "kernel.h"

enum { BDF = 2, NORMAL = 1, ROOT_FOUND = 2, MAX_ITERATIONS = 1000, MAX_EVENTS = 100000, MAX_STEPS = 1000000 };

typedef int RightSide(double, void *, void *, void *);
typedef int Roots(double, void *, double *, void *);

#define SUNDIALS(X) \
    X(int, SUNContext_Create, int, void **) \
    X(int, SUNContext_ClearErrHandlers, void *) \
    X(int, SUNContext_Free, void **) \
    X(void *, N_VNew_Serial, int64_t, void *) \
    X(double *, N_VGetArrayPointer, void *) \
    X(void, N_VDestroy, void *) \
    X(void *, SUNDenseMatrix, int64_t, int64_t, void *) \
    X(void, SUNMatDestroy, void *) \
    X(void *, SUNLinSol_Dense, void *, void *, void *) \
    X(int, SUNLinSolFree, void *) \
    X(void *, CVodeCreate, int, void *) \
    X(int, CVodeInit, void *, RightSide *, double, void *) \
    X(int, CVodeReInit, void *, double, void *) \
    X(int, CVodeSVtolerances, void *, double, void *) \
    X(int, CVodeRootInit, void *, int, Roots *) \
    X(int, CVodeSetLinearSolver, void *, void *, void *) \
    X(int, CVodeSetUserData, void *, void *) \
    X(int, CVodeSetMaxNumSteps, void *, long) \
    X(int, CVodeSetNoInactiveRootWarn, void *) \
    X(int, CVodeSetStopTime, void *, double) \
    X(int, CVode, void *, double, void *, double *, int) \
    X(void, CVodeFree, void **)

typedef struct {
    double time, next_event;
} Clock;

struct Integrator {
#define AS_MEMBER(result, name, ...) result (*name)(__VA_ARGS__);
    SUNDIALS(AS_MEMBER)
    void *context, *x, *tolerances, *matrix, *solver, *memory;
    Clock clock, saved[SLOTS];
    bool in_event_mode, event_due, restart;
    double indicators[]; /* before and after a change of inputs */
};

static bool give_up(Component *component, const char *reason, int flag) {
    Status *status = component->kernel->status;
    if (!status->failure) {
        snprintf(status->message, sizeof status->message, flag ? "%s (flag %d)" : "%s", reason, flag);
        snprintf(status->call, sizeof status->call, "CVODE");
    }
    component->broken = true;
    return status->failure ? false : fail(component->kernel, CALL_FAILED, ERROR_STATUS);
}

static bool vector(Component *component, Function function, double *values, int count) {
    if (!count) return true;
    int (*entry)(void *, double *, size_t) = (int (*)(void *, double *, size_t))require(component, function);
    return entry && accept_call(component, entry(component->instance, values, (size_t)count), function);
}

static bool place(Component *component, double time, void *x) {
    return accept_call(component, ((int (*)(void *, double))component->functions[SET_TIME])(component->instance, time),
                       SET_TIME) &&
           vector(component, SET_X, component->integrator->N_VGetArrayPointer(x), component->plan->states);
}

static int right_side(double time, void *x, void *slope, void *data) {
    Component *component = data;
    double *values = component->integrator->N_VGetArrayPointer(slope);
    values[0] = 0; /* an FMU without states gets one that stands still */
    if (!place(component, time, x) || !vector(component, GET_DX, values, component->plan->states)) {
        if (component->broken) return -1;
        component->kernel->status->failure = FINE;
        return 1; /* discarded: CVODE tries a shorter step */
    }
    for (int i = 0; i < component->plan->states; i++)
        if (!isfinite(values[i])) return 1;
    return 0;
}

static int roots(double time, void *x, double *indicators, void *data) {
    Component *component = data;
    return place(component, time, x) && vector(component, GET_Z, indicators, component->plan->indicators) ? 0 : -1;
}

static Entry sundials_symbol(const Plan *plan, const char *name) {
    Entry entry = NULL;
    for (int i = 0; !entry && i < plan->sundials_count; i++) entry = find_symbol(plan->sundials[i], name);
    return entry;
}

bool start_integrator(Component *component) {
    const Plan *plan = component->kernel->plan;
    int states = component->plan->states, size = states ? states : 1, indicators = component->plan->indicators;
    Integrator *it = calloc(1, sizeof *it + 2 * (size_t)indicators * sizeof(double));
    if (!it) return fail(component->kernel, NO_MEMORY, 0);
#define BIND(result, name, ...) \
    if (!(it->name = (result(*)(__VA_ARGS__))sundials_symbol(plan, #name))) \
        return free(it), give_up(component, "the installed FMPy lacks " #name, 0);
    SUNDIALS(BIND)
    component->integrator = it;
    it->clock = (Clock){plan->start, INFINITY};
    it->in_event_mode = it->event_due = it->restart = true;
    if (it->SUNContext_Create(0, &it->context) || it->SUNContext_ClearErrHandlers(it->context) ||
        !(it->x = it->N_VNew_Serial(size, it->context)) || !(it->tolerances = it->N_VNew_Serial(size, it->context)) ||
        !(it->matrix = it->SUNDenseMatrix(size, size, it->context)) ||
        !(it->solver = it->SUNLinSol_Dense(it->x, it->matrix, it->context)) ||
        !(it->memory = it->CVodeCreate(BDF, it->context)))
        return fail(component->kernel, NO_MEMORY, 0);
    double *tolerances = it->N_VGetArrayPointer(it->tolerances), tolerance = component->plan->tolerance;
    memset(it->N_VGetArrayPointer(it->x), 0, (size_t)size * sizeof(double));
    tolerances[0] = 1;
    if (!vector(component, GET_NOMINALS, tolerances, states)) return false;
    for (int i = 0; i < size; i++) tolerances[i] = tolerance * (tolerances[i] > 0 ? tolerances[i] : 1);
    if (it->CVodeInit(it->memory, right_side, plan->start, it->x) || it->CVodeSetUserData(it->memory, component) ||
        it->CVodeSVtolerances(it->memory, tolerance, it->tolerances) ||
        it->CVodeRootInit(it->memory, indicators, roots) ||
        it->CVodeSetLinearSolver(it->memory, it->solver, it->matrix) ||
        it->CVodeSetMaxNumSteps(it->memory, MAX_STEPS) || it->CVodeSetNoInactiveRootWarn(it->memory))
        return give_up(component, "the solver could not be set up", 0);
    return true;
}

void free_integrator(Component *component) {
    Integrator *it = component->integrator;
    if (!it) return;
    if (it->memory) it->CVodeFree(&it->memory);
    if (it->solver) it->SUNLinSolFree(it->solver);
    if (it->matrix) it->SUNMatDestroy(it->matrix);
    if (it->tolerances) it->N_VDestroy(it->tolerances);
    if (it->x) it->N_VDestroy(it->x);
    if (it->context) it->SUNContext_Free(&it->context);
    free(it);
    component->integrator = NULL;
}

static bool enter_event_mode(Component *component) {
    Integrator *it = component->integrator;
    if (!it->in_event_mode && !call(component, EVENT_MODE)) return false;
    return it->in_event_mode = it->event_due = true;
}

static bool update(Component *component, bool *again, bool *terminate) {
    Entry entry = require(component, UPDATE);
    bool nominals = false, changed = false, timed = false;
    double next = 0;
    int status;
    if (!entry) return false;
    if (component->fmi == 2) {
        fmi2EventInfo info = {0};
        status = (int)((fmi2NewDiscreteStatesTYPE *)entry)(component->instance, &info);
        *again = info.newDiscreteStatesNeeded, *terminate = info.terminateSimulation;
        timed = info.nextEventTimeDefined, next = info.nextEventTime;
    } else {
        status = (int)((fmi3UpdateDiscreteStatesTYPE *)entry)(component->instance, again, terminate, &nominals,
                                                              &changed, &timed, &next);
    }
    component->integrator->clock.next_event = timed ? next : INFINITY;
    return accept_call(component, status, UPDATE);
}

/* Handles the event that is due, if one is. */
bool settle(Component *component) {
    Integrator *it = component->integrator;
    bool again = true, terminate = false;
    if (!it->event_due) return true;
    if (!enter_event_mode(component)) return false;
    for (int i = 0; again && !terminate; i++) {
        if (i == MAX_ITERATIONS) return give_up(component, "its event iteration does not end", 0);
        if (!update(component, &again, &terminate)) return false;
    }
    it->event_due = false, it->restart = true;
    if (terminate) return finish_step(component, OK, true);
    it->in_event_mode = false;
    return call(component, CONTINUOUS_MODE);
}

bool before_input(Component *component, bool discrete) {
    Integrator *it = component->integrator;
    it->restart = true;
    if (discrete || it->event_due || it->in_event_mode) return enter_event_mode(component);
    return vector(component, GET_Z, it->indicators, component->plan->indicators);
}

bool after_input(Component *component) {
    Integrator *it = component->integrator;
    int count = component->plan->indicators;
    if (it->event_due) return true;
    if (!vector(component, GET_Z, it->indicators + count, count)) return false;
    for (int i = 0; i < count; i++) it->event_due |= (it->indicators[i] > 0) != (it->indicators[count + i] > 0);
    return true;
}

static bool complete_step(Component *component) {
    Entry entry = component->functions[COMPLETED_STEP];
    fmi2Boolean event2 = fmi2False, terminate2 = fmi2False;
    bool event = false, terminate = false;
    if (!entry) return true;
    int status =
        component->fmi == 2
            ? (int)((fmi2CompletedIntegratorStepTYPE *)entry)(component->instance, fmi2False, &event2, &terminate2)
            : (int)((fmi3CompletedIntegratorStepTYPE *)entry)(component->instance, false, &event, &terminate);
    component->integrator->event_due |= event || event2;
    return accept_call(component, status, COMPLETED_STEP) &&
           (!(terminate || terminate2) || finish_step(component, OK, true));
}

bool integrate(Component *component, double end) {
    Integrator *it = component->integrator;
    Clock *clock = &it->clock;
    /* An FMU that adds up its sample period, as omc's do, drifts by a rounding with every step. */
    double span = end - clock->time, drift = fmin(1e-15 * end * end / span, 1e-4 * span);
    double slack = 1e-13 * fabs(end) + 1e-10 * span + fmax(drift, 0);
    for (int events = 0; clock->time < end - slack; events++) {
        if (events == MAX_EVENTS) return give_up(component, "it has over 100,000 events in one step", 0);
        if (!settle(component)) return false;
        if (component->kernel->ended && component->kernel->status->ended_by == component->number) return true;
        double parts = ceil((end - clock->time) / component->plan->longest_step - 1e-6);
        double stop = parts > 1 ? clock->time + (end - clock->time) / parts : end;
        bool timed = clock->next_event <= stop + slack;
        double target = timed ? fmax(clock->next_event, clock->time) : stop;
        if (it->restart) {
            if (!vector(component, GET_X, it->N_VGetArrayPointer(it->x), component->plan->states)) return false;
            it->CVodeReInit(it->memory, clock->time, it->x);
            it->restart = false;
        }
        int flag = 0;
        if (target - clock->time > slack) {
            it->CVodeSetStopTime(it->memory, target);
            flag = it->CVode(it->memory, target, it->x, &clock->time, NORMAL);
            if (flag < 0)
                return give_up(component, "the solver cannot go on: a derivative is NaN or grows without bound", flag);
        }
        if (flag != ROOT_FOUND) clock->time = target;
        it->event_due = flag == ROOT_FOUND || timed;
        if (!place(component, clock->time, it->x) || !complete_step(component)) return false;
    }
    return true;
}

void save_integrator(Component *component, int slot) {
    component->integrator->saved[slot] = component->integrator->clock;
}

bool restore_integrator(Component *component, int slot) {
    Integrator *it = component->integrator;
    it->clock = it->saved[slot];
    it->in_event_mode = it->event_due = false;
    it->restart = true;
    return true;
}
