/* The life of one FMU instance, for FMI 2 and FMI 3: loading, logging, modes and saved states. */
#include <stdarg.h>

#include "events.h"

#ifdef _WIN32
__declspec(dllimport) Entry __stdcall GetProcAddress(void *, const char *);
Entry find_symbol(void *library, const char *name) { return GetProcAddress(library, name); }
#else
#include <dlfcn.h>
Entry find_symbol(void *library, const char *name) { return (Entry)dlsym(library, name); }
#endif

#define LOG_LIMIT (64 << 20)
#define TRACE_LIMIT (1 << 20) /* with all its logging on, an FMU may tell of every call */
#define AS_NAMES(key, two, three) {two, three},
static const char *const function_names[][2] = {FUNCTIONS(AS_NAMES)};
static const char *const type_names[TYPES][2] = {
    {"Real", "Float64"}, {"", "Float32"}, {"", "Int8"},           {"", "UInt8"}, {"", "Int16"},
    {"", "UInt16"},      {"Integer", "Int32"}, {"", "UInt32"},    {"Boolean", "Boolean"},
    {"", "Int64"},       {"", "UInt64"},  {"String", "String"},   {"", "Binary"}};

bool fail(Kernel *kernel, Failure failure, int detail) {
    kernel->status->failure = failure;
    kernel->status->detail = detail;
    return false;
}

bool fail_call(Component *component, int status, const char *name) {
    Status *shared = component->kernel->status;
    snprintf(shared->call, sizeof shared->call, "fmi%d%s", component->fmi, name);
    if (!component->spoke) shared->message[0] = 0;
    component->broken |= status != DISCARD;
    component->dead |= status == FATAL;
    return fail(component->kernel, status == DISCARD ? DISCARDED : CALL_FAILED, status);
}

/* A failure in the master's words, unless the FMU has already failed in its own. */
bool give_up(Component *component, const char *format, ...) {
    Status *status = component->kernel->status;
    component->broken = true;
    if (status->failure) return false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(status->message, sizeof status->message, format, arguments);
    va_end(arguments);
    return fail(component->kernel, CALL_FAILED, ERROR_STATUS);
}

bool accept_call(Component *component, int status, Function function) {
    return status <= WARNING || fail_call(component, status, function_names[function][component->fmi - 2]);
}

Entry require(Component *component, Function function) {
    enter(component);
    if (!component->functions[function])
        accept_call(component, ERROR_STATUS, function), component->kernel->status->detail = -1;
    return component->functions[function];
}

/* For the functions that take nothing but the instance. */
bool call(Component *component, Function function) {
    Entry entry = require(component, function);
    return entry && accept_call(component, ((int (*)(void *))entry)(component->instance), function);
}

static Entry symbol_of(const ComponentPlan *plan, const char *symbol) {
    return plan->find ? (Entry)plan->find(symbol) : find_symbol(plan->library, symbol);
}

static Entry lookup(const ComponentPlan *plan, const char *verb, const char *name) {
    char symbol[512];
    if (!*name) return NULL;
    snprintf(symbol, sizeof symbol, "fmi%d%s%s", plan->fmi, verb, name);
    Entry entry = symbol_of(plan, symbol);
    if (entry) return entry;
    /* FMUs built from their sources may carry their identifier as a prefix. */
    snprintf(symbol, sizeof symbol, "%s_fmi%d%s%s", plan->identifier, plan->fmi, verb, name);
    return symbol_of(plan, symbol);
}

static bool is_heard(const Component *component, int status) {
    if (!component || component->kernel->quiet) return false;
    const Kernel *kernel = component->kernel;
    return status != OK || (kernel->plan->log && !(component->plan->log_all && kernel->logged > TRACE_LIMIT));
}

static void note(Component *component, int status, const char *category, const char *message) {
    static const char *const severities[] = {"ok", "warning", "discard", "error", "fatal", "pending"};
    if (!message || !is_heard(component, status)) return;
    Kernel *kernel = component->kernel;
    Status *shared = kernel->status;
    if (status >= DISCARD) {
        /* The first message is often the cause and the later ones its consequences, so all are kept. */
        size_t used = component->spoke ? strlen(shared->message) : 0;
        if (used > sizeof shared->message / 2) used = 0;
        snprintf(shared->message + used, sizeof shared->message - used, "%s%s", used ? "\n" : "", message);
        component->spoke = true;
    } else if (status == WARNING && !component->warning[0]) {
        snprintf(component->warning, sizeof component->warning, "at t = %.9g s: %s", shared->time, message);
        shared->warnings++;
    }
    if (kernel->plan->log && (kernel->logged < LOG_LIMIT || status >= ERROR_STATUS)) {
        kernel->logged += fprintf(stderr, "[%s t=%.9g %s %s] %s\n", component->plan->name, shared->time,
                                  severities[(unsigned)status % 6], category ? category : "", message);
        fflush(stderr);
    }
}

static void log2_message(void *component, fmi2String name, fmi2Status status, fmi2String category, fmi2String format,
                         ...) {
    (void)name;
    char message[4096];
    va_list arguments;
    if (!format || !is_heard(component, (int)status)) return;
    if (((Component *)component)->plan->verbatim) {
        note(component, (int)status, category, format);
        return;
    }
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    note(component, (int)status, category, message);
}

static void log3_message(void *component, fmi3Status status, fmi3String category, fmi3String message) {
    note(component, (int)status, category, message);
}

void bind_component(Kernel *kernel, Component *component, const ComponentPlan *plan) {
    int column = plan->fmi - 2;
    component->kernel = kernel, component->plan = plan, component->fmi = plan->fmi, component->number = plan->number;
    for (int i = 0; i < FUNCTION_COUNT; i++) component->functions[i] = lookup(plan, "", function_names[i][column]);
    for (int type = 0; type < TYPES; type++) {
        component->getters[type] = lookup(plan, "Get", type_names[type][column]);
        component->setters[type] = lookup(plan, "Set", type_names[type][column]);
    }
    component->do_step = component->functions[DO_STEP];
    /* A component with an Event Mode takes the general path, which handles its events. */
    component->get_real = plan->event_mode ? NULL : component->getters[FLOAT64];
    component->set_real = plan->event_mode ? NULL : component->setters[FLOAT64];
    fmi2CallbackFunctions callbacks = {log2_message, calloc, free, NULL, component};
    memcpy(&component->callbacks, &callbacks, sizeof callbacks);
}

/* This comes before any value is set, because the FMUs of 20-sim return to their defaults here. */
static bool set_up_experiment(Component *component) {
    const Plan *plan = component->kernel->plan;
    fmi2SetupExperimentTYPE *set_up = (fmi2SetupExperimentTYPE *)require(component, SETUP);
    if (!set_up) return false;
    const ComponentPlan *own = component->plan;
    int status = (int)set_up(component->instance, own->tolerance > 0, own->tolerance, plan->start, true, plan->stop);
    component->warning[0] = 0; /* Dymola's FMUs warn that they do not use the tolerance, which is for the log alone */
    return accept_call(component, status, SETUP);
}

static void *create_instance(Component *component, Entry entry, bool logging) {
    const ComponentPlan *plan = component->plan;
    if (component->fmi == 2)
        return ((fmi2InstantiateTYPE *)entry)(plan->name, plan->model_exchange ? fmi2ModelExchange : fmi2CoSimulation,
                                              plan->token, plan->resources, &component->callbacks, fmi2False, logging);
    if (plan->model_exchange)
        return ((fmi3InstantiateModelExchangeTYPE *)entry)(plan->name, plan->token, plan->resources, false, logging,
                                                           component, log3_message);
    return ((fmi3InstantiateCoSimulationTYPE *)entry)(plan->name, plan->token, plan->resources, false, logging,
                                                      plan->event_mode, plan->event_mode && plan->variable_step, NULL,
                                                      0, component, log3_message, NULL);
}

bool instantiate(Component *component) {
    const ComponentPlan *plan = component->plan;
    Function function = plan->model_exchange ? INSTANTIATE_ME : INSTANTIATE;
    component->spoke = component->running = component->broken = component->dead = false;
    component->onward = true;
    component->warning[0] = 0;
    component->time = NAN;
    Entry entry = require(component, function);
    if (!entry || !require(component, FREE) || !require(component, plan->model_exchange ? SET_TIME : DO_STEP))
        return false;
    /* Some FMUs keep even their errors to themselves unless asked. */
    component->instance = create_instance(component, entry, plan->log_all);
    if (!component->instance && !component->spoke && !plan->log_all)
        component->instance = create_instance(component, entry, true);
    if (!component->instance) return accept_call(component, ERROR_STATUS, function);
    Entry logging = component->functions[LOGGING];
    size_t count = (size_t)plan->log_category_count;
    if (logging && count && component->fmi == 2)
        ((fmi2SetDebugLoggingTYPE *)logging)(component->instance, fmi2True, count, plan->log_categories);
    else if (logging && count)
        ((fmi3SetDebugLoggingTYPE *)logging)(component->instance, true, count, plan->log_categories);
    if (plan->event_mode && !create_events(component)) return false;
    return component->fmi == 3 || set_up_experiment(component);
}

bool enter_initialisation(Component *component) {
    if (component->fmi == 2) return call(component, ENTER_INITIALISATION);
    const Plan *plan = component->kernel->plan;
    fmi3EnterInitializationModeTYPE *begin =
        (fmi3EnterInitializationModeTYPE *)require(component, ENTER_INITIALISATION);
    if (!begin) return false;
    const ComponentPlan *own = component->plan;
    int status = (int)begin(component->instance, own->tolerance > 0, own->tolerance, plan->start, true, plan->stop);
    return accept_call(component, status, ENTER_INITIALISATION);
}

bool exit_initialisation(Component *component) {
    if (component->events && !start_clocks(component)) return false;
    component->running = call(component, EXIT_INITIALISATION);
    return component->running && (!component->plan->model_exchange || start_integrator(component));
}

/* After a step that was not simply done: the FMU has either failed or asked for the run to end. */
bool finish_step(Component *component, int status, bool terminate) {
    if (status == DISCARD && component->fmi == 2 && component->functions[BOOLEAN_STATUS]) {
        fmi2Boolean terminated = fmi2False;
        fmi2GetBooleanStatusTYPE *ask = (fmi2GetBooleanStatusTYPE *)component->functions[BOOLEAN_STATUS];
        terminate = ask(component->instance, fmi2Terminated, &terminated) <= fmi2Warning && terminated;
    }
    return !terminate || status > DISCARD ? accept_call(component, status, DO_STEP) : end_run(component);
}

/* Terminates and frees the instance, as far as FMI allows after its last status. */
bool release(Component *component) {
    if (!component->instance) return true;
    enter(component);
    if (component->saved && !component->dead && component->functions[FREE_STATE])
        ((int (*)(void *, void **))component->functions[FREE_STATE])(component->instance, &component->saved);
    component->saved = NULL;
    Entry terminate = component->running && !component->broken ? component->functions[TERMINATE] : NULL;
    int status = terminate ? ((int (*)(void *))terminate)(component->instance) : OK;
    free_events(component);
    if (!component->dead && status != FATAL) ((void (*)(void *))component->functions[FREE])(component->instance);
    component->instance = NULL;
    return status < ERROR_STATUS || accept_call(component, status, TERMINATE);
}

bool save_component(Component *component) {
    Entry get = require(component, GET_STATE), forget = require(component, FREE_STATE);
    if (!get || !forget || !settle(component)) return false;
    if (component->events) save_events(component);
    component->onward = false;
    /* FMI lets a state be overwritten in place, but many FMUs then leak the old one. */
    if (component->saved) ((int (*)(void *, void **))forget)(component->instance, &component->saved);
    component->saved = NULL;
    return accept_call(component, ((int (*)(void *, void **))get)(component->instance, &component->saved),
                       GET_STATE);
}

bool restore_component(Component *component) {
    Entry set = require(component, SET_STATE);
    if (!set || !settle(component)) return false;
    if (!accept_call(component, ((int (*)(void *, void *))set)(component->instance, component->saved), SET_STATE))
        return false;
    component->spoke = component->broken = false;
    component->time = NAN;
    if (component->events) restore_events(component);
    return true;
}
