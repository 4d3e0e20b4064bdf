/* FMI 2 for a Python function. Python has one entry, which a plain step takes once. */
#include "kernel.h"

typedef enum { SAMPLE, RESET, RELEASE, SAVE, RESTORE, FORGET, MEASURE, WRITE, READ } Request;

/* functions/host.py owns and mirrors this. `stale`: the outputs do not follow from the present time and
   inputs. `called`: the function has had a call at the present time. */
typedef struct {
    int (*serve)(void);
    double *values, time;
    const Component *component;
    uint32_t first_output, first_parameter;
    int32_t stale, called, request;
    void *state, *bytes;
    size_t size;
} PythonFunction;

static int ask(PythonFunction *function, Request request, void *state) {
    function->request = request, function->state = state;
    return function->serve();
}

static int sample(PythonFunction *function) {
    if (!function->stale) return OK;
    int status = ask(function, SAMPLE, NULL);
    function->stale = status != OK, function->called = true;
    return status;
}

/* The token is the address of the function's structure, in decimal. */
EXPORT void *gl_python_fmi2Instantiate(const char *name, int kind, const char *token, const char *resources,
                                       const fmi2CallbackFunctions *callbacks, int visible, int logging) {
    (void)name, (void)kind, (void)resources, (void)visible, (void)logging;
    PythonFunction *function = (PythonFunction *)(uintptr_t)strtoull(token, NULL, 10);
    function->component = callbacks->componentEnvironment;
    return ask(function, RESET, NULL) == OK ? function : NULL;
}

EXPORT void gl_python_fmi2FreeInstance(PythonFunction *function) { ask(function, RELEASE, NULL); }

EXPORT int gl_python_fmi2SetupExperiment(PythonFunction *function, int has_tolerance, double tolerance, double start,
                                         int has_stop, double stop) {
    (void)has_tolerance, (void)tolerance, (void)has_stop, (void)stop;
    function->time = start;
    return OK;
}

EXPORT int gl_python_fmi2EnterInitializationMode(PythonFunction *function) { return (void)function, OK; }
EXPORT int gl_python_fmi2ExitInitializationMode(PythonFunction *function) { return (void)function, OK; }

/* The last sample is taken even if nothing reads it, unless the run has failed. */
EXPORT int gl_python_fmi2Terminate(PythonFunction *function) {
    const Kernel *kernel = function->component->kernel;
    return kernel->status->failure || kernel->now != kernel->plan->last_tick ? OK : sample(function);
}

EXPORT int gl_python_fmi2SetReal(PythonFunction *function, const uint32_t *references, size_t count,
                                 const double *values) {
    for (size_t i = 0; i < count; i++) {
        if (references[i] >= function->first_output && function->component->running) return ERROR_STATUS;
        function->stale |= function->values[references[i]] != values[i];
        function->values[references[i]] = values[i];
    }
    return OK;
}

EXPORT int gl_python_fmi2GetReal(PythonFunction *function, const uint32_t *references, size_t count, double *values) {
    for (size_t i = 0; i < count; i++) {
        bool is_output = references[i] >= function->first_output && references[i] < function->first_parameter;
        if (is_output && sample(function) != OK) return ERROR_STATUS;
        values[i] = function->values[references[i]];
    }
    return OK;
}

/* The kernel's time is that of the row, where from + span may be off by a rounding error. */
EXPORT int gl_python_fmi2DoStep(PythonFunction *function, double from, double span, int onward) {
    (void)from, (void)span, (void)onward;
    if (sample(function) != OK) return ERROR_STATUS;
    function->time = function->component->kernel->status->time;
    function->stale = true, function->called = false;
    return OK;
}

EXPORT int gl_python_fmi2GetFMUstate(PythonFunction *function, void **state) {
    int status = ask(function, SAVE, NULL);
    *state = function->state;
    return status;
}

EXPORT int gl_python_fmi2SetFMUstate(PythonFunction *function, void *state) { return ask(function, RESTORE, state); }
EXPORT int gl_python_fmi2FreeFMUstate(PythonFunction *function, void **state) { return ask(function, FORGET, *state); }

EXPORT int gl_python_fmi2SerializedFMUstateSize(PythonFunction *function, void *state, size_t *size) {
    int status = ask(function, MEASURE, state);
    *size = function->size;
    return status;
}

EXPORT int gl_python_fmi2SerializeFMUstate(PythonFunction *function, void *state, char *bytes, size_t size) {
    function->bytes = bytes, function->size = size;
    return ask(function, WRITE, state);
}

EXPORT int gl_python_fmi2DeSerializeFMUstate(PythonFunction *function, char *bytes, size_t size, void **state) {
    function->bytes = bytes, function->size = size;
    int status = ask(function, READ, NULL);
    *state = function->state;
    return status;
}
