/* What gridloop's small Co-Simulation FMUs, which are written by hand, have in common. */
#include <stdlib.h>

#include "fmi2Functions.h"

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Status fmi2FreeFMUstate(fmi2Component, fmi2FMUstate *state) {
    free(*state);
    *state = NULL;
    return fmi2OK;
}

/* FMI 2 requires every function to be there, also those that have nothing to do or are not offered. */
#define RETURNS(status, name, ...) fmi2Status name(fmi2Component __VA_OPT__(, ) __VA_ARGS__) { return status; }
#define NO_VARIABLES(name, type) \
    RETURNS(count ? fmi2Error : fmi2OK, name, const fmi2ValueReference[], size_t count, type[])
RETURNS(fmi2OK, fmi2SetDebugLogging, fmi2Boolean, size_t, const fmi2String[])
RETURNS(fmi2OK, fmi2EnterInitializationMode)
RETURNS(fmi2OK, fmi2ExitInitializationMode)
RETURNS(fmi2OK, fmi2Terminate)
NO_VARIABLES(fmi2GetString, fmi2String)
NO_VARIABLES(fmi2SetInteger, const fmi2Integer)
NO_VARIABLES(fmi2SetBoolean, const fmi2Boolean)
NO_VARIABLES(fmi2SetString, const fmi2String)
RETURNS(fmi2Error, fmi2GetDirectionalDerivative, const fmi2ValueReference[], size_t, const fmi2ValueReference[],
        size_t, const fmi2Real[], fmi2Real[])
RETURNS(fmi2Error, fmi2SetRealInputDerivatives, const fmi2ValueReference[], size_t, const fmi2Integer[], const fmi2Real[])
RETURNS(fmi2Error, fmi2GetRealOutputDerivatives, const fmi2ValueReference[], size_t, const fmi2Integer[], fmi2Real[])
RETURNS(fmi2Error, fmi2CancelStep)
RETURNS(fmi2Discard, fmi2GetStatus, const fmi2StatusKind, fmi2Status *)
RETURNS(fmi2Discard, fmi2GetRealStatus, const fmi2StatusKind, fmi2Real *)
RETURNS(fmi2Discard, fmi2GetIntegerStatus, const fmi2StatusKind, fmi2Integer *)
RETURNS(fmi2Discard, fmi2GetBooleanStatus, const fmi2StatusKind, fmi2Boolean *)
RETURNS(fmi2Discard, fmi2GetStringStatus, const fmi2StatusKind, fmi2String *)
