/* Rollback, and error control by step doubling: one step is compared with two of half its length. */
#include "kernel.h"

enum { MAX_MISSES = 100 }; /* in a row, at the shortest step: more than any jump explains */

bool save_all(Kernel *kernel) {
    const Plan *plan = kernel->plan;
    Snapshot *snapshot = &kernel->snapshot;
    for (int i = 0; i < plan->component_count; i++)
        if (!save_component(kernel->components + i)) return false;
    memcpy(snapshot->cells, kernel->cells, (size_t)plan->cell_count * sizeof(Cell));
    memcpy(snapshot->rates, kernel->rates, (size_t)plan->rate_count * sizeof(Rate));
    snapshot->now = kernel->now, snapshot->next_row = kernel->next_row, snapshot->span = kernel->span;
    snapshot->time = kernel->time, snapshot->steps = kernel->status->steps;
    return snapshot->held = true;
}

bool restore_all(Kernel *kernel) {
    const Plan *plan = kernel->plan;
    const Snapshot *snapshot = &kernel->snapshot;
    kernel->status->failure = FINE, kernel->status->loop = -1, kernel->status->stepping = 0;
    for (int i = 0; i < plan->component_count; i++)
        if (!restore_component(kernel->components + i)) return false;
    memcpy(kernel->cells, snapshot->cells, (size_t)plan->cell_count * sizeof(Cell));
    memcpy(kernel->rates, snapshot->rates, (size_t)plan->rate_count * sizeof(Rate));
    kernel->now = snapshot->now, kernel->next_row = snapshot->next_row, kernel->span = snapshot->span;
    kernel->status->time = kernel->time = snapshot->time, kernel->status->steps = snapshot->steps;
    kernel->ended = false, kernel->status->ended_by = -1;
    kernel->resend = true; /* not every FMU counts its inputs as part of its state */
    rewind_channels(kernel);
    return true;
}

/* The difference between one step and two half steps, over what is allowed; NaN if a step failed. */
static double try_step(Kernel *kernel, int64_t span) {
    const Plan *plan = kernel->plan;
    int64_t from = kernel->now;
    if (!go_to(kernel, from + span)) return NAN;
    for (int i = 0; i < plan->watched_count; i++) kernel->coarse[i] = kernel->cells[plan->watched[i].source].real;
    if (!restore_all(kernel) || !go_to(kernel, from + span / 2)) return NAN;
    if (kernel->ended) return 0;
    if (!go_to(kernel, from + span)) return NAN;
    double worst = 0;
    for (int i = 0; i < plan->watched_count; i++) {
        double fine = kernel->cells[plan->watched[i].source].real;
        double error = fabs(fine - kernel->coarse[i]) / (plan->watched[i].factor + fabs(fine));
        if (error > worst) worst = error, kernel->status->detail = plan->watched[i].source;
    }
    /* The parts of a step share its tolerance. Without the floor, no step across a jump would pass. */
    return worst / (plan->tolerance * fmax((double)span / (double)plan->step, 0x1p-10));
}

bool controlled_step(Kernel *kernel, int64_t limit) {
    Status *status = kernel->status;
    int64_t span = limit - kernel->now < kernel->span ? limit - kernel->now : kernel->span;
    if (span < 2) return go_to(kernel, limit);
    if (!save_all(kernel)) return false;
    for (;; span /= 2) {
        double error = try_step(kernel, span);
        bool shortest = span < 4;
        if (isnan(error) && (shortest || status->failure == CALL_FAILED || status->failure == NO_MEMORY)) return false;
        if (error <= 1 || shortest) {
            status->unresolved += error > 1;
            kernel->misses = error > 1 ? kernel->misses + 1 : 0;
            if (kernel->misses > MAX_MISSES) return fail(kernel, UNCONTROLLED, status->detail);
            if (error < 0.4 && span == kernel->span && span < kernel->plan->step) kernel->span *= 2;
            kernel->snapshot.held = false;
            return true;
        }
        status->rejected++;
        if (!restore_all(kernel)) return false;
        kernel->span = kernel->snapshot.span = span / 2;
    }
}
