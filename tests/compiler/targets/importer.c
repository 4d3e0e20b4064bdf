/* A bare importer of FMI 2 or FMI 3, for where Python cannot go: under sanitizers, and under Wine.
 *
 * Usage: importer TOKEN OUTPUT_REFERENCE [LIBRARY]. Prints the output from 0 to 10 s, every 0.05 s. Each step
 * is taken twice, from a state that has been through serialisation. With WITH_SOURCES the FMU's sources are
 * compiled in, and the last line is the number of allocations during steps. */
#include <stdio.h>
#include <stdlib.h>

static int allocations;

#ifdef WITH_SOURCES
#define malloc(size) (allocations++, malloc(size))
#define calloc(count, size) (allocations++, calloc(count, size))
#define realloc(block, size) (allocations++, realloc(block, size))
#include "all.c"
#define FMI(name) name
#else
#include <windows.h>
#include "fmi2FunctionTypes.h"
#include "fmi3FunctionTypes.h"
static HMODULE library;
#define FMI(name) ((name##TYPE *)GetProcAddress(library, #name))
#endif

#define MUST(call) if (call) return fprintf(stderr, "failed: %s\n", #call), 1

#if VERSION == 2
static void quiet(void *environment, fmi2String name, fmi2Status status, fmi2String category, fmi2String text, ...) {}
#define INSTANTIATE(token) FMI(fmi2Instantiate)("m", fmi2CoSimulation, token, "", &(fmi2CallbackFunctions){quiet}, 0, 0)
#define ENTER(m) (FMI(fmi2SetupExperiment)(m, 0, 0, 0, 0, 0) || FMI(fmi2EnterInitializationMode)(m))
#define STEP(m, t) FMI(fmi2DoStep)(m, t, 0.05, 0)
#define GET FMI(fmi2GetReal)
#define VALUES(value) value
#define CALL(name) FMI(fmi2##name)
#define STATE(verb, rest) FMI(fmi2##verb##FMUstate##rest)
#define DESERIALISE STATE(DeSerialize, )
#else
static fmi3Boolean flag;
static double reached;
#define INSTANTIATE(token) FMI(fmi3InstantiateCoSimulation)("m", token, "", 0, 0, 0, 0, NULL, 0, NULL, NULL, NULL)
#define ENTER(m) FMI(fmi3EnterInitializationMode)(m, 0, 0, 0, 0, 0)
#define STEP(m, t) FMI(fmi3DoStep)(m, t, 0.05, 0, &flag, &flag, &flag, &reached)
#define GET FMI(fmi3GetFloat64)
#define VALUES(value) value, 1
#define CALL(name) FMI(fmi3##name)
#define STATE(verb, rest) FMI(fmi3##verb##FMUState##rest)
#define DESERIALISE STATE(Deserialize, )
#endif

int main(int count, char **arguments) {
#ifndef WITH_SOURCES
    MUST(!(library = LoadLibraryA(arguments[3])));
#endif
    const unsigned output = (unsigned)atoi(arguments[2]), unknown = 4000000000u;
    int during_steps = 0;
    double y, again;
    size_t size;
    MUST(INSTANTIATE("another model's token") != NULL);
    void *m = INSTANTIATE(arguments[1]);
    MUST(!m || !STEP(m, 0) || !STEP(NULL, 0) || ENTER(m) || CALL(ExitInitializationMode)(m) || STEP(m, 0));
    MUST(CALL(Reset)(m) || ENTER(m) || CALL(ExitInitializationMode)(m));
    MUST(!GET(m, &unknown, 1, VALUES(&y)) || GET(m, &output, 1, VALUES(&y)));
    printf("%.17g\n", y);
    for (int k = 0; k < 200; k++) {
        void *saved = NULL, *copy = NULL;
        MUST(STATE(Get, )(m, &saved) || STATE(Serialized, Size)(m, saved, &size));
        void *bytes = malloc(size);
        MUST(STATE(Serialize, )(m, saved, bytes, size) || !DESERIALISE(m, bytes, size - 1, &copy));
        MUST(DESERIALISE(m, bytes, size, &copy));
        during_steps -= allocations;
        MUST(STEP(m, k * 0.05) || GET(m, &output, 1, VALUES(&y)));
        MUST(STATE(Set, )(m, copy) || STEP(m, k * 0.05) || GET(m, &output, 1, VALUES(&again)) || again != y);
        during_steps += allocations;
        MUST(STATE(Free, )(m, &saved) || STATE(Free, )(m, &copy));
        free(bytes);
        printf("%.17g\n", y);
    }
    MUST(CALL(Terminate)(m));
    CALL(FreeInstance)(m);
    printf("%d\n", during_steps);
    return 0;
}
