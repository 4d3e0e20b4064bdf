/* An FMI 2 FMU with a vendor's habits: it works only in a step, and keeps what it should not.

   Its GUID chooses its law. `core()` comes from another library, if it has one. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#define API __declspec(dllexport)
#else
#define API
#endif

enum { U, Y, X, K };
enum { STATIC_SUM, DEAD_BAND, LAG, GAIN, FRAGILE, DIARY, CORE };
typedef struct { double v[4]; int law; } Vendor;

#ifdef HAS_CORE
double core(void);
#else
static double core(void) { return 0; }
#endif

API void *fmi2Instantiate(const char *name, int type, const char *guid, const char *uri) {
    Vendor *p = (Vendor *)calloc(1, sizeof *p);
    p->law = atoi(guid), p->v[K] = 1;
    return p;
}
API void fmi2FreeInstance(Vendor *p) { free(p); }
API int fmi2SetupExperiment(Vendor *p) { return 0; }
API int fmi2EnterInitializationMode(Vendor *p) { return 0; }
API int fmi2ExitInitializationMode(Vendor *p) { return 0; }
API int fmi2Terminate(Vendor *p) { return 0; }
API int fmi2GetReal(Vendor *p, const unsigned *refs, size_t n, double *values) {
    while (n--) values[n] = p->v[refs[n]];
    return 0;
}
API int fmi2SetReal(Vendor *p, const unsigned *refs, size_t n, const double *values) {
    while (n--) p->v[refs[n]] = values[n];
    return 0;
}
API int fmi2DoStep(Vendor *p, double time, double span) {
    static double sum;
    double *v = p->v;
    FILE *diary;
    v[X] += span * v[U];
    switch (p->law) {
        case STATIC_SUM: v[Y] = sum += span * v[K] * v[U]; break;
        case DEAD_BAND: v[Y] = fmax(v[U] - v[K], 0); break;
        case LAG: v[Y] += (v[U] - v[Y]) * (1 - exp(-span / v[K])); break;
        case GAIN: v[Y] = 1 + v[K] * v[U]; break;
        case FRAGILE: if (v[U] != 0 && v[U] != 1) abort(); v[Y] = v[U]; break;
        case DIARY: diary = fopen("diary.txt", "a"), fputs("step\n", diary), fclose(diary); break;
        case CORE: v[Y] = core(); break;
    }
    return 0;
}
