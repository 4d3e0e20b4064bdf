/* Integrating a Model Exchange FMU with CVODE, whose libraries Python has loaded. */
#include "events.h"

enum { BDF = 2, NORMAL = 1, ONE_STEP = 2, STOP_REACHED = 1, ROOT_FOUND = 2, MAX_STEPS = 1000000 };

#define TINY 1e-150 /* CVODE multiplies two indicators to compare their signs, which must not underflow */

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

struct Integrator {
#define AS_MEMBER(result, name, ...) result (*name)(__VA_ARGS__);
    SUNDIALS(AS_MEMBER)
    void *context, *x, *tolerances, *matrix, *solver, *memory;
    bool fresh;     /* CVODE has not yet looked at the indicators since it was restarted */
    bool at_zero[]; /* which of them were zero then */
};

static bool place(Component *component, double time, void *x) {
    return accept_call(component, ((int (*)(void *, double))component->functions[SET_TIME])(component->instance, time),
                       SET_TIME) &&
           exchange_vector(component, SET_X, component->events->integrator->N_VGetArrayPointer(x),
                           component->plan->states);
}

static int right_side(double time, void *x, void *slope, void *data) {
    Component *component = data;
    double *values = component->events->integrator->N_VGetArrayPointer(slope);
    values[0] = 0; /* an FMU without states gets one that stands still */
    if (!place(component, time, x) || !exchange_vector(component, GET_DX, values, component->plan->states)) {
        if (component->broken) return -1;
        component->kernel->status->failure = FINE;
        return 1; /* discarded: CVODE tries a shorter step */
    }
    for (int i = 0; i < component->plan->states; i++)
        if (!isfinite(values[i])) return 1;
    return 0;
}

/* CVODE ignores an indicator that starts at zero. To FMI, zero is negative, and leaving it upwards an event. */
static int roots(double time, void *x, double *z, void *data) {
    Component *component = data;
    Integrator *it = component->events->integrator;
    if (!place(component, time, x) || !exchange_vector(component, GET_Z, z, component->plan->indicators)) return -1;
    for (int i = 0; i < component->plan->indicators; i++) {
        if (it->fresh) it->at_zero[i] = z[i] == 0;
        if (fabs(z[i]) < TINY && (z[i] != 0 || it->at_zero[i])) z[i] = z[i] > 0 ? TINY : -TINY;
    }
    it->fresh = false;
    return 0;
}

static Entry sundials_symbol(const Plan *plan, const char *name) {
    Entry entry = NULL;
    for (int i = 0; !entry && i < plan->sundials_count; i++) entry = find_symbol(plan->sundials[i], name);
    return entry;
}

bool start_integrator(Component *component) {
    const Plan *plan = component->kernel->plan;
    int states = component->plan->states, size = states ? states : 1, indicators = component->plan->indicators;
    Integrator *it = calloc(1, sizeof *it + (size_t)indicators * sizeof(bool));
    if (!it) return fail(component->kernel, NO_MEMORY, 0);
#define BIND(result, name, ...) \
    if (!(it->name = (result(*)(__VA_ARGS__))sundials_symbol(plan, #name))) \
        return free(it), give_up(component, "the installed FMPy lacks " #name);
    SUNDIALS(BIND)
    component->events->integrator = it;
    if (it->SUNContext_Create(0, &it->context) || it->SUNContext_ClearErrHandlers(it->context) ||
        !(it->x = it->N_VNew_Serial(size, it->context)) || !(it->tolerances = it->N_VNew_Serial(size, it->context)) ||
        !(it->matrix = it->SUNDenseMatrix(size, size, it->context)) ||
        !(it->solver = it->SUNLinSol_Dense(it->x, it->matrix, it->context)) ||
        !(it->memory = it->CVodeCreate(BDF, it->context)))
        return fail(component->kernel, NO_MEMORY, 0);
    memset(it->N_VGetArrayPointer(it->x), 0, (size_t)size * sizeof(double));
    if (it->CVodeInit(it->memory, right_side, plan->start, it->x) || it->CVodeSetUserData(it->memory, component) ||
        it->CVodeRootInit(it->memory, indicators, roots) ||
        it->CVodeSetLinearSolver(it->memory, it->solver, it->matrix) ||
        it->CVodeSetMaxNumSteps(it->memory, MAX_STEPS) || it->CVodeSetNoInactiveRootWarn(it->memory))
        return give_up(component, "the solver could not be set up");
    return true;
}

void free_integrator(Integrator *it) {
    if (!it) return;
    if (it->memory) it->CVodeFree(&it->memory);
    if (it->solver) it->SUNLinSolFree(it->solver);
    if (it->matrix) it->SUNMatDestroy(it->matrix);
    if (it->tolerances) it->N_VDestroy(it->tolerances);
    if (it->x) it->N_VDestroy(it->x);
    if (it->context) it->SUNContext_Free(&it->context);
    free(it);
}

static bool restart(Component *component) {
    Events *events = component->events;
    Integrator *it = events->integrator;
    int states = component->plan->states;
    if (events->new_nominals) {
        double *tolerances = it->N_VGetArrayPointer(it->tolerances), tolerance = component->plan->tolerance;
        tolerances[0] = 1;
        if (!exchange_vector(component, GET_NOMINALS, tolerances, states)) return false;
        for (int i = 0; i < (states ? states : 1); i++)
            tolerances[i] = tolerance * (tolerances[i] > 0 ? tolerances[i] : 1);
        if (it->CVodeSVtolerances(it->memory, tolerance, it->tolerances))
            return give_up(component, "the solver could not be set up");
    }
    if (!exchange_vector(component, GET_X, it->N_VGetArrayPointer(it->x), states)) return false;
    it->CVodeReInit(it->memory, events->now->time, it->x);
    events->restart = events->new_nominals = false, it->fresh = true;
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
    component->events->event_due |= event || event2;
    return accept_call(component, status, COMPLETED_STEP) && (!(terminate || terminate2) || end_run(component));
}

/* Goes to `target`, or to an event or the FMU's end before it. */
bool integrate(Component *component, double target) {
    Events *events = component->events;
    Integrator *it = events->integrator;
    Moment *now = events->now;
    int task = component->plan->every_step ? ONE_STEP : NORMAL;
    if (events->restart && !restart(component)) return false;
    for (int steps = 0; steps < MAX_STEPS; steps++) {
        int flag = STOP_REACHED;
        if (steps || target - now->time > now->slack) {
            it->CVodeSetStopTime(it->memory, target);
            flag = it->CVode(it->memory, target, it->x, &now->time, task);
            if (flag < 0)
                return give_up(component, "the solver cannot go on: a derivative is NaN or grows without bound (flag %d)",
                               flag);
        }
        bool reached = flag != ROOT_FOUND && (flag == STOP_REACHED || task == NORMAL || now->time >= target);
        if (reached) now->time = target;
        events->event_due = flag == ROOT_FOUND;
        if (!place(component, now->time, it->x) || !complete_step(component)) return false;
        if (reached || events->event_due || events->ended) return true;
    }
    return give_up(component, "the solver cannot go on: it has taken a million steps within one of the master's");
}
