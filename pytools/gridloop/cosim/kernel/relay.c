/* FMI 2's logger for an FMU in a process of its own: Python cannot take a variable list of arguments. */
#include <stdarg.h>

#include "kernel.h"

static fmi3LogMessageCallback receiver;
static bool verbatim;

EXPORT void gl_relay_to(fmi3LogMessageCallback log, bool no_formats) { receiver = log, verbatim = no_formats; }

EXPORT void gl_relay(void *environment, const char *name, int status, const char *category, const char *format, ...) {
    (void)name;
    char message[4096];
    va_list arguments;
    if (!format) return;
    va_start(arguments, format);
    if (!verbatim) vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    receiver(environment, (fmi3Status)status, category, verbatim ? format : message);
}
