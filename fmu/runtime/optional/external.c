/* Calls of the user's C, which is compiled apart, in external/, so that its names meet none of ours.
 *
 * A site is a place in the model that calls a function. ModelicaError marks the site and makes the results NaN.
 * A solver may then try other values; the run ends only if the mark stays. */
#include "runtime.h"

#define GL_C_TEXT_SIZE 512
#define GL_RESOURCES "$resources/"

typedef void gl_c_function(const double *x, double *y, void **objects, const char *const *strings);
extern const char *const gl_c_strings[];

enum { GL_SOUND, GL_FAILED_IN_STAGE, GL_FAILED_ELSEWHERE };
typedef struct {
    int failure, remembers, warned;
    double time, initial;
    char error[GL_C_TEXT_SIZE];
} gl_site;

struct gl_externals {
    gl_site sites[GL_C_SITES];
    void *objects[GL_C_OBJECTS + 1];
    gl_c_function *destructors[GL_C_OBJECTS + 1]; /* of the objects that exist */
    const char *strings[GL_C_STRINGS + 1];
    double remembered[GL_C_MEMORY + 1];
    int failures, in_stage, messages;
};

#include "utilities.c"

static int gl_hex_digit(char c) {
    return c >= '0' && c <= '9' ? c - '0' : (c | 32) >= 'a' && (c | 32) <= 'f' ? (c | 32) - 'a' + 10 : -1;
}

/* FMI 2 gives a URI, and FMI 3 a path. The result ends in a separator, and is at most one character longer. */
static void gl_resource_folder(const char *given, char *folder) {
    const int is_uri = !strncmp(given, "file:", 5);
    size_t length = 0;
    if (is_uri) {
        given += !strncmp(given, "file:///", 8) ? 7 : !strncmp(given, "file://localhost/", 17) ? 16 : 5;
        if (given[0] == '/' && given[1] && given[2] == ':') given++; /* a drive letter */
    }
    for (; *given; given++) {
        const int is_escape = is_uri && *given == '%' && gl_hex_digit(given[1]) >= 0 && gl_hex_digit(given[2]) >= 0;
        folder[length++] = is_escape ? (char)(16 * gl_hex_digit(given[1]) + gl_hex_digit(given[2])) : *given;
        if (is_escape) given += 2;
    }
    if (length && folder[length - 1] != '/' && folder[length - 1] != '\\') folder[length++] = '/';
    folder[length] = '\0';
}

static char *gl_with_resources(const char *text, const char *resources) {
    size_t size = strlen(text) + 1;
    for (const char *at = text; (at = strstr(at, GL_RESOURCES)) != NULL; at++) size += strlen(resources) + 1;
    char *result = calloc(size, 1), *end = result;
    while (result && *text) {
        if (strncmp(text, GL_RESOURCES, strlen(GL_RESOURCES))) *end++ = *text++;
        else {
            gl_resource_folder(resources, end);
            end += strlen(end);
            text += strlen(GL_RESOURCES);
        }
    }
    return result;
}

static int gl_externals_open(gl_instance *m, const char *resources) {
    m->externals = calloc(1, sizeof *m->externals);
    for (int i = 0; m->externals && gl_c_strings[i]; i++) {
        if (!resources && strstr(gl_c_strings[i], GL_RESOURCES))
            return gl_refuse(m, "the model reads files, but the importer has not said where its resources are");
        m->externals->strings[i] = gl_with_resources(gl_c_strings[i], resources);
        if (!m->externals->strings[i]) return 0;
    }
    return m->externals != NULL;
}

static void gl_destroy(gl_instance *m, int object) {
    char error[GL_C_TEXT_SIZE];
    gl_c_function *destructor = m->externals->destructors[object];
    m->externals->destructors[object] = NULL;
    if (destructor && !gl_run_c(m, destructor, GL_ARRAY(object), NULL, error)) gl_warn(m, "%s", error);
}

/* An object may hold those made before it, so the last goes first. */
static void gl_externals_reset(gl_instance *m) {
    if (!m->externals) return;
    for (int object = GL_C_OBJECTS; object-- > 0;) gl_destroy(m, object);
    memset(m->externals->sites, 0, sizeof m->externals->sites);
    m->externals->failures = m->externals->messages = 0;
}

static void gl_externals_close(gl_instance *m) {
    gl_externals_reset(m);
    for (int i = 0; m->externals && m->externals->strings[i]; i++) free((void *)m->externals->strings[i]);
    free(m->externals);
}

static void gl_mark(gl_instance *m, gl_site *site, int failure) {
    m->externals->failures += (failure != GL_SOUND) - (site->failure != GL_SOUND);
    site->failure = failure;
}

/* The text of a ModelicaError that stands, or NULL. */
static const char *gl_external_error(const gl_instance *m) {
    for (int i = 0; m->externals->failures && i < GL_C_SITES; i++)
        if (m->externals->sites[i].failure) return m->externals->sites[i].error;
    return NULL;
}

/* What failed in an earlier attempt at the stages is tried anew. */
static void gl_externals_in_stage(gl_instance *m, int in_stage) {
    m->externals->in_stage = in_stage;
    for (int i = 0; in_stage && m->externals->failures && i < GL_C_SITES; i++)
        if (m->externals->sites[i].failure == GL_FAILED_IN_STAGE) gl_mark(m, &m->externals->sites[i], GL_SOUND);
}

/* x[0] says whether the call counts, x[1] is its site, and `n` arguments follow. Calls that only serve a
 * derivative have the site -1. */
GL_API GL_IF_NEEDED int gl_call(gl_instance *m, gl_c_function *function, const double *x, int n, double *y, int results) {
    char ignored[GL_C_TEXT_SIZE];
    gl_site *site = x[1] < 0 ? NULL : &m->externals->sites[(int)x[1]];
    if (site) gl_mark(m, site, GL_SOUND);
    const int follows_failure = m->externals->failures && !gl_all_finite(x + 2, n);
    if (x[0] != 0 && !follows_failure) {
        if (gl_run_c(m, function, x + 2, y, site ? site->error : ignored)) return 1;
        if (site) gl_mark(m, site, m->externals->in_stage ? GL_FAILED_IN_STAGE : GL_FAILED_ELSEWHERE);
    }
    for (int i = 0; i < results; i++) y[i] = x[0] != 0 ? NAN : 0;
    return 0;
}

/* In a when-clause a function may advance a state of its own, so it is called once for each event, however
 * often the equations run. Its arguments and results are remembered from `memory` on. */
GL_API GL_IF_NEEDED void gl_call_once(gl_instance *m, gl_c_function *function, const double *x, int n, double *y,
                                      int results, int memory, const char *name) {
    gl_site *site = &m->externals->sites[(int)x[1]];
    double *remembered = m->externals->remembered + memory;
    if (x[0] != 0 && site->remembers && site->time == m->v[0] && site->initial == m->v[gl_model.initial]) {
        if (!memcmp(remembered, x + 2, (size_t)n * sizeof(double))) {
            gl_copy_values(y, remembered + n, results);
            return;
        }
        if (!site->warned)
            gl_warn(m, "at t = %.9g s: %s is called again in one event, as its arguments have changed. If it keeps a "
                       "state, that has advanced twice", m->v[0], name);
        site->warned = 1;
    }
    if (!gl_call(m, function, x, n, y, results)) return;
    site->remembers = 1;
    site->time = m->v[0];
    site->initial = m->v[gl_model.initial];
    gl_copy_values(remembered, x + 2, n);
    gl_copy_values(remembered + n, y, results);
}

/* The first argument is the object's number, and so is the result. It is made anew only for other arguments. */
GL_API GL_IF_NEEDED double gl_construct(gl_instance *m, gl_c_function *constructor, gl_c_function *destructor,
                                        const double *x, int n, int memory) {
    const int object = (int)x[2];
    double *remembered = m->externals->remembered + memory;
    if (m->externals->destructors[object] && !memcmp(remembered, x + 2, (size_t)n * sizeof(double))) return object;
    gl_destroy(m, object);
    if (!gl_call(m, constructor, x, n, NULL, 0)) return NAN;
    m->externals->destructors[object] = destructor;
    gl_copy_values(remembered, x + 2, n);
    return object;
}

/* The derivative along the `n` rates that follow the arguments, by central differences, or by one-sided
 * ones at the edge of the function's domain. `work` has room for 2 + n + 2 * results numbers. */
GL_API GL_IF_NEEDED void gl_differences(gl_instance *m, gl_c_function *function, const double *x, int n, double *y,
                                        int results, double *work) {
    const double *rates = x + 2 + n;
    double fastest = 0, shifts[2], *ends[2] = {work + 2 + n, work + 2 + n + results};
    for (int i = 0; i < n; i++) fastest = gl_max(fastest, fabs(rates[i]) / gl_max(fabs(x[2 + i]), 1e-3));
    memset(y, 0, (size_t)results * sizeof(double));
    if (fastest == 0 || x[0] == 0) return;
    gl_copy_values(work, x, 2);
    for (int side = 0; side < 2; side++) {
        for (int reach = 1; reach >= 0; reach--) {
            shifts[side] = reach * (side ? 6e-6 : -6e-6) / fastest;
            for (int i = 0; i < n; i++) work[2 + i] = x[2 + i] + shifts[side] * rates[i];
            if (gl_call(m, function, work, n, ends[side], results) && gl_all_finite(ends[side], results)) break;
        }
    }
    for (int i = 0; i < results; i++) y[i] = (ends[1][i] - ends[0][i]) / (shifts[1] - shifts[0]);
}
