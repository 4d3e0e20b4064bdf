/* What Python calls to run a system: create, start, advance, finish. */
#include <time.h>

#include "kernel.h"

#define SLICE 0.05 /* seconds between returns to Python, which then sees Ctrl-C */

static double wall_clock(void) {
#ifdef _WIN32
    return (double)clock() / CLOCKS_PER_SEC;
#else
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
#endif
}

static void *allocate(int count, size_t size, bool *enough) {
    void *memory = calloc((size_t)count + 1, size);
    *enough &= memory != NULL;
    return memory;
}

/* Frees the instances. Results and the failure, if there was one, stay readable. */
EXPORT bool gl_finish(Kernel *kernel) {
    Status *status = kernel->status, before;
    bool failed = status->failure != FINE, fine = true;
    if (failed) memcpy(&before, status, sizeof before);
    status->stepping = 0;
    for (int i = 0; i < kernel->plan->component_count; i++) {
        if (release(kernel->components + i) || failed) continue;
        memcpy(&before, status, sizeof before);
        failed = true, fine = false;
    }
    if (failed) memcpy(status, &before, sizeof before);
    else status->component = -1;
    return fine;
}

EXPORT void gl_destroy(Kernel *kernel) {
    const Plan *plan = kernel->plan;
    if (kernel->components) gl_finish(kernel);
    forget_texts(kernel);
    for (int i = 0; kernel->histories && i < plan->channel_count; i++) free(kernel->histories[i].samples);
    for (int i = 0; kernel->loops && i < plan->loop_count; i++) free(kernel->loops[i].memory), free(kernel->loops[i].pivots);
    free(kernel->snapshot.cells), free(kernel->snapshot.rates);
    void *parts[] = {kernel->components, kernel->rates,  kernel->cells, kernel->cursors, kernel->histories,
                     kernel->loops, kernel->coarse, kernel->texts, kernel->changes, kernel->recorded_texts, kernel};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) free(parts[i]);
}

EXPORT Kernel *gl_create(const Plan *plan, Status *status) {
    bool enough = true;
    Kernel *kernel = allocate(0, sizeof *kernel, &enough);
    if (!kernel) return NULL;
    kernel->plan = plan, kernel->status = status;
    kernel->components = allocate(plan->component_count, sizeof(Component), &enough);
    kernel->rates = allocate(plan->rate_count, sizeof(Rate), &enough);
    kernel->cells = allocate(plan->cell_count, sizeof(Cell), &enough);
    kernel->cursors = allocate(plan->table_count, sizeof(int64_t), &enough);
    kernel->histories = allocate(plan->channel_count, sizeof(History), &enough);
    kernel->loops = allocate(plan->loop_count, sizeof(LoopWork), &enough);
    kernel->coarse = allocate(plan->watched_count, sizeof(double), &enough);
    kernel->recorded_texts = allocate(plan->text_column_count, sizeof(Text *), &enough);
    kernel->snapshot.cells = allocate(plan->cell_count, sizeof(Cell), &enough);
    kernel->snapshot.rates = allocate(plan->rate_count, sizeof(Rate), &enough);
    if (!enough) return gl_destroy(kernel), NULL;
    for (int i = 0; i < plan->component_count; i++)
        bind_component(kernel, kernel->components + i, plan->components + i);
    return kernel;
}

static bool assign(Kernel *kernel, const Assignment *assignments, int count, Phase phase) {
    for (const Assignment *a = assignments; a < assignments + count; a++) {
        if (a->phase != (int)phase) continue;
        Component *component = kernel->components + a->component;
        enter(component);
        if (phase == CONFIGURING && !call(component, ENTER_CONFIGURATION)) return false;
        if (!set_values(component, a->type, &a->reference, 1, a->values, (size_t)a->size, true))
            return component->dead ? false : fail(kernel, IGNORED, (int)(a - assignments));
        if (phase == CONFIGURING && !call(component, EXIT_CONFIGURATION)) return false;
    }
    return true;
}

/* Some FMUs accept a parameter and then overwrite it. Others keep it in single precision, which is fine. */
static bool verify(Kernel *kernel, const Assignment *a, int index) {
    Component *component = kernel->components + a->component;
    Cell *kept = calloc((size_t)a->size + 1, sizeof *kept);
    if (!kept) return fail(kernel, NO_MEMORY, 0);
    enter(component);
    bool read = read_values(component, a->type, &a->reference, 1, kept, (size_t)a->size), same = true;
    for (int i = 0; read && i < a->size; i++) {
        Cell given = a->values[i];
        if (kept[i].bits == given.bits) continue;
        same &= a->type >= STRING ? same_text(kept[i].text, given.text)
                                  : a->type <= FLOAT32 && fabs(kept[i].real - given.real) <= 2e-7 * fabs(given.real);
    }
    free(kept);
    if (!same) kernel->status->message[0] = 0;
    return read && (same || fail(kernel, IGNORED, index));
}

static void reset(Kernel *kernel) {
    const Plan *plan = kernel->plan;
    Status *status = kernel->status;
    gl_finish(kernel);
    forget_texts(kernel);
    memset(status, 0, offsetof(Status, message) + 1);
    status->component = status->loop = status->ended_by = -1;
    status->time = kernel->time = plan->start;
    kernel->now = kernel->next_row = kernel->logged = kernel->misses = 0;
    kernel->span = plan->step;
    kernel->ended = kernel->start_again = false, kernel->initialising = kernel->resend = true;
    memcpy(kernel->cells, plan->cells, (size_t)plan->cell_count * sizeof(Cell));
    for (int i = 0; i < plan->rate_count; i++) kernel->rates[i] = (Rate){.next = plan->rates[i].period, .due = true};
    for (int i = 0; i < plan->loop_count; i++) kernel->loops[i].factored = false;
    for (int i = 0; i < plan->range_count; i++) plan->ranges[i].time = NAN;
    kernel->snapshot.held = false;
    memset(kernel->cursors, 0, (size_t)plan->table_count * sizeof *kernel->cursors);
    start_channels(kernel);
}

/* Passes on the signals at the present time, without a step. */
EXPORT bool gl_exchange(Kernel *kernel) {
    for (int i = 0; i < kernel->plan->rate_count; i++) kernel->rates[i].span = 0;
    read_tables(kernel);
    return run_program(kernel, kernel->plan->program, kernel->plan->program_count);
}

static bool start(Kernel *kernel, const Assignment *assignments, int count) {
    const Plan *plan = kernel->plan;
    Component *components = kernel->components, *end = components + plan->component_count;
    reset(kernel);
    for (Component *component = components; component < end; component++)
        if (!instantiate(component)) return false;
    if (!assign(kernel, assignments, count, CONFIGURING) || !assign(kernel, assignments, count, INSTANTIATED))
        return false;
    for (Component *component = components; component < end; component++)
        if (!enter_initialisation(component)) return false;
    read_tables(kernel);
    if (!assign(kernel, assignments, count, INITIALISING) || !run_program(kernel, plan->first, plan->first_count))
        return false;
    for (Component *component = components; component < end; component++)
        if (!exit_initialisation(component)) return false;
    for (int i = 0; i < count; i++)
        if (assignments[i].verify && !verify(kernel, assignments + i, i)) return false;
    kernel->initialising = kernel->resend = false;
    for (int i = 0; i < plan->channel_count; i++)
        kernel->cells[plan->channels[i].cell] = kernel->histories[i].initial;
    if (!gl_exchange(kernel)) return false;
    for (Component *component = components; component < end; component++)
        if (component->plan->clocked_states && !settle(component)) return false;
    return kernel->row_due = send_all(kernel);
}

/* Makes fresh instances and initialises them together. Rows go to `block`, which holds `rows` of them. */
EXPORT bool gl_start(Kernel *kernel, const Assignment *assignments, int count, double *block, int64_t rows) {
    bool started;
    kernel->block = block, kernel->block_rows = rows, kernel->filled = 0;
    do started = start(kernel, assignments, count);
    while (kernel->start_again);
    return started;
}

static bool record_texts(Kernel *kernel) {
    Status *status = kernel->status;
    for (int i = 0; i < kernel->plan->text_column_count; i++) {
        const Text *text = kernel->cells[kernel->plan->text_columns[i].source].text;
        if (status->rows && same_text(text, kernel->recorded_texts[i])) continue;
        if ((size_t)status->text_changes == kernel->change_capacity) {
            size_t capacity = 2 * kernel->change_capacity + 16;
            TextChange *changes = realloc(kernel->changes, capacity * sizeof *changes);
            if (!changes) return fail(kernel, NO_MEMORY, 0);
            kernel->changes = changes, kernel->change_capacity = capacity;
        }
        kernel->changes[status->text_changes++] = (TextChange){kernel->time, text, i};
        kernel->recorded_texts[i] = text;
    }
    return true;
}

static inline bool record(Kernel *kernel) {
    const Plan *plan = kernel->plan;
    kernel->row_due = false;
    if (kernel->now == kernel->next_row) kernel->next_row += plan->row_period;
    if (UNLIKELY(plan->text_column_count) && !record_texts(kernel)) return false;
    double *row = kernel->block + kernel->filled++ * (plan->column_count + 1);
    *row++ = kernel->time;
    for (const Feed *column = plan->columns, *end = column + plan->column_count; column < end; column++)
        *row++ = as_real(kernel->cells[column->source], column->type);
    kernel->status->rows++;
    return true;
}

/* Only settled values count: not a loop's guesses, nor those of a step that is taken back. */
static void watch_ranges(Kernel *kernel) {
    const Plan *plan = kernel->plan;
    for (Range *range = plan->ranges; range < plan->ranges + plan->range_count; range++) {
        double value = as_real(kernel->cells[range->cell], range->type);
        if ((value < range->lowest || value > range->highest) && isnan(range->time))
            range->time = kernel->time, range->value = value;
    }
}

/* Runs to the last communication point at or before `until`. After BLOCK_FULL, the block is written anew. */
EXPORT int gl_advance(Kernel *kernel, int64_t until) {
    const Plan *plan = kernel->plan;
    double began = wall_clock(), looked = began;
    for (int stride = 1, left = 1;;) {
        if (UNLIKELY(plan->range_count)) watch_ranges(kernel);
        if (kernel->row_due) {
            if (kernel->filled == kernel->block_rows) return kernel->filled = 0, BLOCK_FULL;
            if (!record(kernel)) return FAILED;
        }
        if (kernel->ended) return ENDED;
        int64_t next = next_point(kernel);
        if (next > until || kernel->now == plan->last_tick) return REACHED;
        if (UNLIKELY(!left--)) {
            /* Reading the clock costs as much as a small FMU's step, so it is read about once a millisecond. */
            double now = wall_clock();
            if (now - began > SLICE) return PAUSED;
            left = stride = now - looked < 1e-3 ? (stride < 1024 ? 4 * stride : stride) : 1;
            looked = now;
        }
        if (!(plan->tolerance > 0 ? controlled_step(kernel, next) : go_to(kernel, next))) return FAILED;
        kernel->row_due = kernel->now == kernel->next_row || kernel->now == plan->last_tick || kernel->ended;
    }
}

EXPORT const Cell *gl_cells(const Kernel *kernel) { return kernel->cells; }
EXPORT const TextChange *gl_text_changes(const Kernel *kernel) { return kernel->changes; }
EXPORT const char *gl_warning(const Kernel *kernel, int component) { return kernel->components[component].warning; }
