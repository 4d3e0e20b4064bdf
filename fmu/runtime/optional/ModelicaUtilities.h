/* What the Modelica specification lets external functions call. */
#ifndef MODELICA_UTILITIES_H
#define MODELICA_UTILITIES_H

#include <stdarg.h>
#include <stddef.h>

#if defined(__GNUC__)
#define GL_NO_RETURN __attribute__((noreturn))
#else
#define GL_NO_RETURN
#endif

void ModelicaMessage(const char *text);
void ModelicaFormatMessage(const char *format, ...);
void ModelicaVFormatMessage(const char *format, va_list arguments);

void ModelicaWarning(const char *text);
void ModelicaFormatWarning(const char *format, ...);
void ModelicaVFormatWarning(const char *format, va_list arguments);

GL_NO_RETURN void ModelicaError(const char *text);
GL_NO_RETURN void ModelicaFormatError(const char *format, ...);
GL_NO_RETURN void ModelicaVFormatError(const char *format, va_list arguments);

/* These Strings last until the external function returns. */
char *ModelicaAllocateString(size_t length);
char *ModelicaAllocateStringWithErrorReturn(size_t length);
char *ModelicaDuplicateString(const char *text);
char *ModelicaDuplicateStringWithErrorReturn(const char *text);

#endif
