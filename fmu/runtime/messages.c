/* Errors and warnings, in the model's own names. */
#include <stdarg.h>
#include <stdio.h>

#include "runtime.h"

#define MESSAGE_SIZE 1024

static void emit(gl_instance *m, int is_error, const char *format, va_list arguments) {
    char message[MESSAGE_SIZE];
    vsnprintf(message, sizeof message, format, arguments);
    m->log(m, is_error, message);
}

/* The simulation cannot go on; only a reset or a stored state revives the instance. */
GL_API int gl_fail(gl_instance *m, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    emit(m, 1, format, arguments);
    va_end(arguments);
    m->p.mode = GL_FAILED;
    return 0;
}

/* The call was wrong and has changed nothing. */
GL_API int gl_refuse(gl_instance *m, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    emit(m, 1, format, arguments);
    va_end(arguments);
    return 0;
}

GL_API void gl_warn(gl_instance *m, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    emit(m, 0, format, arguments);
    va_end(arguments);
}

GL_API const char *gl_text(int index, char *buffer, size_t size) {
    size_t length = 0;
    for (const char *const *piece = gl_model.texts; *piece && index >= 0; piece++)
        for (const char *c = *piece; *c && index >= 0; c++) {
            if (*c == GL_SEPARATOR) index--;
            else if (index == 0 && length + 1 < size) buffer[length++] = *c;
        }
    buffer[length] = '\0';
    return buffer;
}

static const char *check_message(const gl_instance *m, const gl_check *check, char *message) {
    char text[MESSAGE_SIZE];
    const double *argument = m->v + check->arguments;
    size_t length = 0;
    for (const char *c = gl_text(check->text, text, sizeof text); *c && length + 32 < MESSAGE_SIZE; c++) {
        if (*c == GL_ARGUMENT) length += (size_t)snprintf(message + length, 32, "%g", *argument++);
        else message[length++] = *c;
    }
    message[length] = '\0';
    return message;
}

static GL_COLD int report(gl_instance *m, int i) {
    char message[MESSAGE_SIZE];
    const gl_check *check = &gl_model.checks[i];
    if (check->severity == GL_ERROR) return gl_fail(m, "at t = %.9g s: %s", m->v[0], check_message(m, check, message));
    if (check->severity == GL_TERMINATE) m->p.terminating = 1;
    if (!m->warned[i]) gl_warn(m, "at t = %.9g s: %s", m->v[0], check_message(m, check, message));
    return m->warned[i] = 1;
}

/* Momentary checks stand in when-clauses or initial sections, and hold for one pass of an event only. */
GL_API int gl_run_checks(gl_instance *m, int momentary) {
    if (gl_external_error(m)) return gl_explain(m, "");
    GL_UNROLL(4)
    for (int i = 0; i < gl_model.n_checks; i++) {
        const gl_check *check = &gl_model.checks[i];
        if (check->momentary == momentary && m->v[check->violated] != 0 && !report(m, i)) return 0;
    }
    return 1;
}

/* Fails with the likeliest cause: an error of the user's C, a loop without solution, or the first variable that
 * is not finite. */
GL_API int gl_explain(gl_instance *m, const char *otherwise) {
    char text[MESSAGE_SIZE / 2];
    if (gl_external_error(m)) return gl_fail(m, "at t = %.9g s: %s", m->v[0], gl_external_error(m));
    if (m->unsolved)
        return gl_fail(m, "at t = %.9g s: found no solution of %s", m->v[0],
                       gl_text(m->unsolved->text, text, sizeof text));
    for (int i = 0; i < gl_model.n_suspects; i++) {
        const double value = m->v[gl_model.suspects[i]];
        if (!isfinite(value))
            return gl_fail(m, "at t = %.9g s: %s is %s", m->v[0], gl_text(gl_model.suspects[i], text, sizeof text),
                           isnan(value) ? "NaN" : "infinite");
    }
    return gl_fail(m, "at t = %.9g s: %s", m->v[0], otherwise);
}
