/* The runtime's parts, and the entry points of one FMI version. */
#include "instance.c"
#include "messages.c"
#include "variables.c"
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
