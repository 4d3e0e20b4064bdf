/* Running a function of the user's, and serving what it calls of ModelicaUtilities.h. */
#include <setjmp.h>
#include <stdio.h>

#include "ModelicaUtilities.h"
#include "runtime.h"

#define GL_MOST_MESSAGES 100

#if defined(_MSC_VER)
#define GL_THREAD_LOCAL __declspec(thread)
#elif defined(__GNUC__)
#define GL_THREAD_LOCAL __thread
#else
#define GL_THREAD_LOCAL _Thread_local
#endif

typedef struct gl_allocation {
    struct gl_allocation *earlier;
    char text[];
} gl_allocation;

/* Those functions are given no instance, so each thread notes the call that it is in. */
static GL_THREAD_LOCAL struct {
    gl_instance *m;
    jmp_buf *exit;
    char *error;
    gl_allocation *allocations;
} gl_current;

/* Returns 0 if the function has called ModelicaError, whose text is then in `error`. */
static int gl_run_c(gl_instance *m, gl_c_function *function, const double *x, double *y, char *error) {
    jmp_buf exit;
    volatile int returned = 0;
    gl_current.m = m;
    gl_current.exit = &exit;
    gl_current.error = error;
    if (!setjmp(exit)) {
        function(x, y, m->externals->objects, m->externals->strings);
        returned = 1;
    }
    while (gl_current.allocations) {
        gl_allocation *last = gl_current.allocations;
        gl_current.allocations = last->earlier;
        free(last);
    }
    gl_current.m = NULL;
    return returned;
}

static void gl_format(char *text, const char *format, va_list arguments) {
    vsnprintf(text, GL_C_TEXT_SIZE, format, arguments);
    for (size_t length = strlen(text); length && text[length - 1] == '\n';) text[--length] = '\0';
}

void ModelicaVFormatWarning(const char *format, va_list arguments) {
    char text[GL_C_TEXT_SIZE];
    gl_instance *m = gl_current.m;
    if (!m || m->externals->messages >= GL_MOST_MESSAGES) return;
    gl_format(text, format, arguments);
    const int is_last = ++m->externals->messages == GL_MOST_MESSAGES;
    gl_warn(m, "at t = %.9g s: %s%s", m->v[0], text, is_last ? " (further messages are left out)" : "");
}

void ModelicaVFormatError(const char *format, va_list arguments) {
    if (!gl_current.m) abort(); /* in a thread of the user's own, there is no call to return from */
    gl_format(gl_current.error, format, arguments);
    longjmp(*gl_current.exit, 1);
}

void ModelicaFormatWarning(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    ModelicaVFormatWarning(format, arguments);
    va_end(arguments);
}

void ModelicaFormatMessage(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    ModelicaVFormatWarning(format, arguments);
    va_end(arguments);
}

void ModelicaFormatError(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    ModelicaVFormatError(format, arguments);
}

void ModelicaVFormatMessage(const char *format, va_list arguments) { ModelicaVFormatWarning(format, arguments); }
void ModelicaMessage(const char *text) { ModelicaFormatWarning("%s", text); }
void ModelicaWarning(const char *text) { ModelicaFormatWarning("%s", text); }
void ModelicaError(const char *text) { ModelicaFormatError("%s", text); }

char *ModelicaAllocateStringWithErrorReturn(size_t length) {
    gl_allocation *made = length < (size_t)-1 / 2 ? calloc(1, sizeof *made + length + 1) : NULL;
    if (!made) return NULL;
    made->earlier = gl_current.allocations;
    gl_current.allocations = made;
    return made->text;
}

char *ModelicaAllocateString(size_t length) {
    char *text = ModelicaAllocateStringWithErrorReturn(length);
    if (!text) ModelicaError("there is no memory for a String");
    return text;
}

char *ModelicaDuplicateStringWithErrorReturn(const char *text) {
    char *copy = ModelicaAllocateStringWithErrorReturn(strlen(text));
    return copy ? memcpy(copy, text, strlen(text)) : NULL;
}

char *ModelicaDuplicateString(const char *text) { return memcpy(ModelicaAllocateString(strlen(text)), text, strlen(text)); }
