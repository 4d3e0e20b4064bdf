/* The whole FMU. Compile this file alone, as C99, with the FMI headers on the include path. To link several
 * FMUs into one program, define FMI${fmi}_FUNCTION_PREFIX differently for each. */
#define GL_FMI_VERSION ${fmi}
#define GL_TABLE_CELLS ${table_cells}

#include "runtime.c"
#include "model.c"
