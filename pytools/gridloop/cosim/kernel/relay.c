/* FMI 2's logger for an FMU in a process of its own: Python cannot take a variable list of arguments. */
#include <stdarg.h>

#include "kernel.h"

static fmi3LogMessageCallback receiver;

EXPORT void gl_relay_to(fmi3LogMessageCallback log) { receiver = log; }

EXPORT void gl_relay(void *environment, const char *name, int status, const char *category, const char *format, ...) {
    (void)name;
    char message[4096];
    va_list arguments;
    if (!format) return;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    receiver(environment, (fmi3Status)status, category, message);
}
