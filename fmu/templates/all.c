/* The whole FMU. Compile this file as C99, with the FMI headers on the include path, and with those of external/
 * that buildDescription.xml lists, if any. To link several FMUs into one program, define
 * FMI${fmi}_FUNCTION_PREFIX differently for each. */
${definitions}
#include "runtime.c"
#include "model.c"
