/* Finding values of the held relations that agree with the solution which they lead to. */
#include "runtime.h"

#define ROUNDS_TOGETHER 20
#define ROUNDS_AFTER_FLIP 6

enum { FLIPPING, BEFORE, STICKS };

/* For each switch, the memory holds its value while others are flipped, its value before this search, and
 * whether it sticks. */
static double *memory_of(const gl_instance *m, int part) {
    return m->memory + gl_model.kept_switches + part * gl_model.held.count;
}

static int watches_anything(void) {
    return gl_model.held.count || gl_model.n_checks || gl_model.n_delays || gl_model.n_pre > gl_model.n_pre_discrete;
}

GL_API int gl_switches_differ(const gl_instance *m) {
    for (int i = 0; i < gl_model.held.count; i++)
        if (gl_differ(m->v[gl_model.held.first + i], m->v[gl_model.live.first + i])) return 1;
    return 0;
}

GL_API const char *gl_last_switch(const gl_instance *m, char *text, size_t size) {
    return gl_text(gl_model.switches[m->last_switch].text, text, size);
}

/* Returns how many switches moved, `most` at most. */
static int latch(gl_instance *m, int most) {
    double *held = m->v + gl_model.held.first, *live = m->v + gl_model.live.first;
    int moved = 0;
    for (int i = 0; i < gl_model.held.count && moved < most; i++)
        if (gl_differ(held[i], live[i])) {
            held[i] = live[i];
            m->last_switch = i;
            moved++;
        }
    return moved;
}

GL_API void gl_follow_switches(gl_instance *m) {
    m->stage = GL_STORED;
    gl_try_stage(m, GL_WATCH);
    latch(m, gl_model.held.count);
}

static GL_INLINE void solve_once(gl_instance *m, gl_function *equations) {
    m->unsolved = NULL;
    if (gl_model.n_delays) gl_delays_read(m);
    equations(m, m->v);
    const gl_loop *unsolved = m->unsolved;
    m->stage = GL_STORED;
    if (watches_anything()) gl_try_stage(m, GL_WATCH);
    if (unsolved) m->unsolved = unsolved;
}

/* Whether the switches came to rest. pre() stays put meanwhile, so a round with wrong relations leaves no trace. */
static int settle(gl_instance *m, gl_function *equations, int rounds, int at_once) {
    for (int round = 0; round < rounds; round++) {
        solve_once(m, equations);
        if (!latch(m, at_once)) return 1;
    }
    return 0;
}

/* Where there is no solution near the last one, another may lie behind a relation that has not moved,
 * as when a comparator with positive feedback goes from one limit to the other. Neighbours are tried first. */
static int flip_another(gl_instance *m, gl_function *equations) {
    const int n = gl_model.held.count, circling = m->last_switch;
    double *held = m->v + gl_model.held.first, *kept = memory_of(m, FLIPPING);
    for (int phase = 0; phase < 2; phase++) {
        gl_copy_values(kept, held, n);
        for (int k = 0; k < 2 * n; k++) {
            const int i = k % 2 ? circling + (k + 1) / 2 : circling - k / 2;
            if (i < 0 || i >= n || !gl_model.switches[i].slack) continue;
            held[i] = held[i] == 0;
            if (settle(m, equations, ROUNDS_AFTER_FLIP, n) && !m->unsolved) return 1;
            gl_copy_values(held, kept, n);
        }
        if (settle(m, equations, 1, n)) break;
    }
    return 0;
}

/* Where the relations contradict themselves, one that only just turned false may as well have stayed true. An
 * anti-windup that asks for `abs(y - most) <= eps` then never acts, as in OpenModelica, whose relations all
 * have such a slack. */
static int keep_sides(gl_instance *m, gl_function *equations, double slack) {
    const int n = gl_model.held.count;
    double *held = m->v + gl_model.held.first;
    const double *before = memory_of(m, BEFORE);
    gl_copy_values(held, before, n);
    settle(m, equations, 1, n);
    for (int i = 0; i < n; i++)
        if (gl_model.switches[i].slack && before[i] != 0 && held[i] == 0) m->v[gl_model.switches[i].slack] = slack;
    gl_copy_values(held, before, n);
    return settle(m, equations, ROUNDS_TOGETHER, n);
}

/* `if y > most then y = most` has no solution beyond the limit, unless the relation sticks: it stays true on its
 * threshold for as long as it would turn true again. */
static int let_stick(gl_instance *m, gl_function *equations, double slack) {
    for (int round = 0; round < 2 * gl_model.held.count + ROUNDS_TOGETHER; round++) {
        if (settle(m, equations, 1, 1)) return 1;
        const int slot = gl_model.switches[m->last_switch].slack;
        if (!slot) continue;
        m->v[slot] = gl_max(m->v[slot], slack);
        memory_of(m, STICKS)[m->last_switch] = m->p.has_slack = 1;
    }
    return 0;
}

static int give_slack(gl_instance *m, gl_function *equations) {
    char text[256];
    gl_last_switch(m, text, sizeof text);
    if (!keep_sides(m, equations, 1e-10) && !let_stick(m, equations, 1e-10) && !let_stick(m, equations, 1e-7))
        return 0;
    gl_warn(m, "at t = %.9g s: %s contradicts itself, so relations on their threshold stay true", m->v[0], text);
    return 1;
}

static int sticks(const gl_instance *m, int i) {
    return memory_of(m, STICKS)[i] != 0 && m->v[gl_model.held.first + i] != 0;
}

/* Nothing tells when such a relation could be false again, so an event tries that after every step. */
GL_API int gl_any_sticks(const gl_instance *m) {
    for (int i = 0; i < gl_model.held.count && m->p.has_slack; i++)
        if (sticks(m, i)) return 1;
    return 0;
}

GL_API void gl_release_sticking(gl_instance *m) {
    for (int i = 0; i < gl_model.held.count && m->p.has_slack; i++)
        if (sticks(m, i)) m->v[gl_model.held.first + i] = 0;
}

/* Logs no error. On failure, `unsolved` is the loop at fault, or NULL if the switches do not come to rest. */
GL_API int gl_try_switches(gl_instance *m, gl_function *equations) {
    const int n = gl_model.held.count;
    /* Switches that all move at once can circle; one at a time they settle. */
    const int rests = settle(m, equations, ROUNDS_TOGETHER + n, n) || settle(m, equations, 10 * ROUNDS_TOGETHER + n, 1);
    const gl_loop *unsolved = rests ? m->unsolved : NULL;
    if ((rests && !unsolved) || flip_another(m, equations)) return 1;
    m->unsolved = unsolved;
    return 0;
}

/* A clutch that breaks loose may agree with no relation until pre() remembers that it has. So where nothing
 * else helps, a round in which a discrete variable changes counts as a pass of the event. */
static int reaches_a_change(gl_instance *m, gl_function *equations) {
    for (int i = 0; i < gl_model.held.count; i++)
        if (gl_model.switches[i].slack) m->v[gl_model.switches[i].slack] = memory_of(m, STICKS)[i] = 0;
    for (int round = 0; round < ROUNDS_AFTER_FLIP && m->v[gl_model.initial] == 0; round++) {
        settle(m, equations, 1, gl_model.held.count);
        for (int i = 0; i < gl_model.n_pre_unknowns && !m->unsolved; i++)
            if (gl_differ(m->v[gl_model.pre[i].to], m->v[gl_model.pre[i].from])) return 1;
    }
    return 0;
}

static GL_NOINLINE int search_switches(gl_instance *m, gl_function *equations) {
    char text[256];
    gl_copy_values(memory_of(m, BEFORE), m->v + gl_model.held.first, gl_model.held.count);
    if (gl_try_switches(m, equations)) return 1;
    if (m->unsolved || give_slack(m, equations))
        return !m->unsolved || gl_explain(m, "the equations have no solution");
    return reaches_a_change(m, equations) || gl_fail(m, "at t = %.9g s: %s flips back and forth without settling",
                                                     m->v[0], gl_last_switch(m, text, sizeof text));
}

GL_API int gl_solve_switches(gl_instance *m, gl_function *equations) {
    if (gl_model.held.count) return search_switches(m, equations);
    solve_once(m, equations);
    return !m->unsolved || gl_explain(m, "the equations have no solution");
}
