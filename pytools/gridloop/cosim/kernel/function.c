/* FMI 2 for a Python function, as far as each step needs it. Python is entered once a sample. */
#include "kernel.h"

/* functions/host.py owns and mirrors this. `stale`: the outputs do not follow from the present time and
   inputs. `called`: the function has had a call at the present time. */
typedef struct {
    int (*evaluate)(void);
    double *values, time;
    const Component *component;
    uint32_t first_output, first_parameter;
    int32_t stale, called;
} PythonFunction;

static int sample(PythonFunction *function) {
    if (!function->stale) return OK;
    int status = function->evaluate();
    function->stale = status != OK, function->called = true;
    return status;
}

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
