/* Saved states of a whole run, as many as the caller likes. Each is the FMUs' own states, then the master's. */
#include "events.h"
#include "stepwise.h"

static void copy(Copier *copier, volatile void *data, size_t size) {
    if (copier->memory && size) {
        char *kept = copier->memory + copier->size;
        memcpy(copier->saving ? kept : (void *)data, copier->saving ? (void *)data : kept, size);
    }
    copier->size += size;
}

#define COPY(value) copy(copier, &(value), sizeof(value))

void copy_loops(Kernel *kernel, Copier *copier) {
    const Plan *plan = kernel->plan;
    for (const Op *op = plan->program; plan->loop_count && op < plan->program + plan->program_count; op++) {
        if (op->code != LOOP) continue;
        LoopWork *work = kernel->loops + op->index;
        size_t n = 0;
        while ((int)n < op->count && op->feeds[n].type <= FLOAT32) n++;
        COPY(work->factored);
        copy(copier, work->memory, n * n * sizeof *work->memory);
        copy(copier, work->pivots, n * sizeof *work->pivots);
    }
}

static void copy_master(Kernel *kernel, Pause *pause, Copier *copier) {
    const Plan *plan = kernel->plan;
    Status *status = kernel->status;
    COPY(pause->tick), COPY(kernel->now), COPY(kernel->next_row), COPY(kernel->span), COPY(kernel->time);
    COPY(kernel->ended), COPY(kernel->row_due), COPY(kernel->resend), COPY(kernel->misses);
    COPY(status->time), COPY(status->rows), COPY(status->steps), COPY(status->rejected), COPY(status->unresolved);
    COPY(status->ended_by);
    copy(copier, kernel->cells, (size_t)plan->cell_count * sizeof(Cell));
    copy(copier, kernel->rates, (size_t)plan->rate_count * sizeof(Rate));
    copy(copier, plan->ranges, (size_t)plan->range_count * sizeof(Range));
    copy_loops(kernel, copier);
    if (pause->lagging || plan->loop_count) copy(copier, pause->earlier, gl_remember(kernel, &(Pause){0}));
    for (History *history = kernel->histories; history < kernel->histories + plan->channel_count; history++) {
        size_t count = history->count - history->head;
        COPY(count);
        if (!copier->saving) history->head = 0, history->count = count; /* they fit: its room never shrinks */
        if (count) copy(copier, history->samples + history->head, count * sizeof(Sample));
    }
    for (int i = 0; i < plan->component_count; i++) {
        Events *events = kernel->components[i].events;
        if (!events) continue;
        copy(copier, events->now, events->size);
        COPY(events->in_event_mode), COPY(events->event_due), COPY(events->ended), COPY(events->unread);
        COPY(events->prompt);
    }
}

EXPORT size_t gl_run_state_size(Kernel *kernel, Pause *pause) {
    Copier copier = {NULL, (size_t)kernel->plan->component_count * sizeof(void *), true};
    copy_master(kernel, pause, &copier);
    return copier.size;
}

static bool resend_inputs(Kernel *kernel, const Pause *pause) {
    const Plan *plan = kernel->plan;
    for (const Op *op = plan->program; op < plan->program + plan->program_count; op++) {
        Component *component = kernel->components + op->component;
        if ((op->code != SET && op->code != SET_AHEAD) || !pause->forgetful[op->component] || component->events) continue;
        enter(component);
        if (!write_values(component, op->type, op->references, (size_t)op->count, kernel->cells + op->cell,
                          (size_t)op->size))
            return false;
    }
    return true;
}

EXPORT bool gl_restore_run(Kernel *kernel, Pause *pause, void **state) {
    int count = kernel->plan->component_count;
    kernel->status->failure = FINE, kernel->status->loop = -1, kernel->status->stepping = 0;
    kernel->snapshot.held = false;
    for (int i = 0; i < count; i++) {
        Component *component = kernel->components + i;
        enter(component);
        if (component->dead) return give_up(component, "no state can be restored after its fatal error.");
        if (component->broken && component->events) component->events->event_due = false;
        void *own = component->saved;
        component->saved = state[i];
        bool restored = restore_component(component);
        component->saved = own;
        if (!restored) return false;
    }
    copy_master(kernel, pause, &(Copier){(char *)(state + count), 0, false});
    return kernel->ended || resend_inputs(kernel, pause);
}

/* `state` is zeroed, and has gl_run_state_size bytes. A solver's history is in no state, so the run goes on from
   the restored state at once: every continuation is then the same. */
EXPORT bool gl_save_run(Kernel *kernel, Pause *pause, void **state) {
    int count = kernel->plan->component_count;
    for (int i = 0; i < count; i++) {
        Component *component = kernel->components + i;
        if (!save_component(component)) return false;
        state[i] = component->saved, component->saved = NULL;
    }
    copy_master(kernel, pause, &(Copier){(char *)(state + count), 0, true});
    return gl_restore_run(kernel, pause, state);
}

EXPORT void gl_forget_state(Kernel *kernel, void **state) {
    for (int i = 0; i < kernel->plan->component_count; i++) {
        Component *component = kernel->components + i;
        if (state[i] && !component->dead)
            ((int (*)(void *, void **))component->functions[FREE_STATE])(component->instance, state + i);
    }
}
