/* The runtime's parts, and the entry points of one FMI version. */
#if GL_C_SITES
#include "external.c"
#else
#define gl_externals_open(m, resources) 1
#define gl_externals_reset(m) ((void)0)
#define gl_externals_close(m) ((void)0)
#define gl_externals_in_stage(m, in_stage) ((void)0)
#define gl_external_error(m) ((const char *)0)
#endif

#include "instance.c"
#include "messages.c"
#include "variables.c"
#include "switches.c"
#include "chattering.c"
#include "events.c"
#include "stepping.c"
#include "exchange.c"
#include "integrate.c"
#include "explicit.c"
#include "implicit.c"
#include "jacobian.c"
#include "linear.c"
#include "loops.c"
#include "delay.c"
#include "state.c"

#if GL_FMI_VERSION == 2
#include "fmi2.c"
#else
#include "fmi3.c"
#endif
