/* A run whose caller changes inputs between steps.

   The caller sees a communication point only after its signals have passed. To change an input at that point,
   the part of the exchange that follows from the input is done again, in the order of an unbroken run. */
#include "stepwise.h"

/* Gives the size of `earlier`, and fills it if there is one. */
EXPORT size_t gl_remember(Kernel *kernel, Pause *pause) {
    Copier copier = {(char *)pause->earlier, (size_t)kernel->plan->cell_count * sizeof(Cell), true};
    if (pause->earlier) memcpy(pause->earlier, kernel->cells, copier.size);
    copy_loops(kernel, &copier);
    return copier.size;
}

/* Gives a component back the inputs that it had when `reading` was first done. */
static bool take_back_inputs(Kernel *kernel, const Pause *pause, const Op *reading, const Op *end) {
    for (const Op *op = reading; op < end; op++) {
        Cell *cells = kernel->cells + op->cell;
        size_t size = (size_t)op->size * sizeof(Cell);
        if (op->code != SET || op->component != reading->component || !memcmp(cells, pause->earlier + op->cell, size))
            continue;
        memcpy(cells, pause->earlier + op->cell, size);
        if (!set_values(kernel->components + op->component, op->type, op->references, (size_t)op->count, cells,
                        (size_t)op->size, op->discrete))
            return false;
    }
    return true;
}

static bool repeat(Kernel *kernel, Pause *pause, const Op *op, const Op *end) {
    size_t size = (size_t)op->size * sizeof(Cell);
    switch (op->code) {
    case LOOP:
        for (const Feed *unknown = op->feeds; unknown < op->feeds + op->count; unknown++)
            kernel->cells[unknown->source] = pause->earlier[unknown->source];
        for (const Op *inner = op + 1; inner <= op + op->size; inner++) pause->touched[inner->component] = true;
        return run_program(kernel, op, op->size + 1);
    case SET:
        memcpy(pause->unsent, kernel->cells + op->cell, size);
        if (!run_program(kernel, op, 1)) return false;
        pause->touched[op->component] |= memcmp(pause->unsent, kernel->cells + op->cell, size) != 0;
        return true;
    case GET: /* some FMUs cannot be read between a change of inputs and a step, so none is read in vain */
        if (!pause->touched[op->component]) return true;
        enter(kernel->components + op->component);
        return (!pause->lagging || take_back_inputs(kernel, pause, op, end)) && run_program(kernel, op, 1);
    case CHANNEL:
        return run_program(kernel, op, 1);
    default:
        return true;
    }
}

static bool exchange_again(Kernel *kernel, Pause *pause) {
    const Plan *plan = kernel->plan;
    for (History *history = kernel->histories; history < kernel->histories + plan->channel_count; history++)
        if (history->count > history->head && history->samples[history->count - 1].tick == kernel->now) history->count--;
    copy_loops(kernel, &(Copier){(char *)(pause->earlier + plan->cell_count), 0, false});
    memset(pause->touched, 0, (size_t)plan->component_count);
    for (const Op *op = plan->program, *end = op + plan->program_count; op < end; op++) {
        if (!repeat(kernel, pause, op, end)) return false;
        if (op->code == LOOP) op += op->size;
    }
    if (kernel->filled && kernel->block[(kernel->filled - 1) * (plan->column_count + 1)] == kernel->time)
        kernel->filled--, kernel->status->rows--, kernel->row_due = true;
    return send_all(kernel);
}

/* As gl_advance, after passing on inputs that have `changed`. The block must have room for all the rows. */
EXPORT int gl_proceed(Kernel *kernel, Pause *pause, int64_t until, bool changed) {
    if (changed && pause->tick == kernel->now && !exchange_again(kernel, pause)) return FAILED;
    bool remembers = until > pause->tick && (pause->lagging || kernel->plan->loop_count);
    int outcome = remembers ? gl_advance(kernel, until - 1) : REACHED;
    if (outcome == REACHED) {
        if (remembers) gl_remember(kernel, pause);
        outcome = gl_advance(kernel, until);
        /* Error control has split the step, and the values before its last part are gone. These are nearest. */
        if (remembers && kernel->plan->tolerance > 0) gl_remember(kernel, pause);
    }
    if (outcome == REACHED) pause->tick = until;
    else if (outcome != FAILED && kernel->now > pause->tick) pause->tick = kernel->now;
    return outcome;
}

/* Rows go to this block from now on, after the `filled` that it has. */
EXPORT void gl_move_rows(Kernel *kernel, double *block, int64_t rows, int64_t filled) {
    kernel->block = block, kernel->block_rows = rows, kernel->filled = filled;
}
