/* Moving values of every FMI type between cells and an FMU. */
#include "kernel.h"

typedef int Access2(void *, const uint32_t *, size_t, void *);
typedef int Access3(void *, const uint32_t *, size_t, void *, size_t);
typedef int AccessBinary(void *, const uint32_t *, size_t, size_t *, void *, size_t);

#define ON_STACK 64
#define NARROW_TYPES(X) \
    X(FLOAT32, float) X(INT8, int8_t) X(UINT8, uint8_t) X(INT16, int16_t) X(UINT16, uint16_t) \
    X(INT32, int32_t) X(UINT32, uint32_t)

static bool exchange(Component *component, bool get, int type, const uint32_t *references, size_t count, void *values,
                     size_t *sizes, size_t size) {
    Entry entry = (get ? component->getters : component->setters)[type];
    int status = !entry           ? ERROR_STATUS
                 : component->fmi == 2 ? ((Access2 *)entry)(component->instance, references, count, values)
                 : type == BINARY ? ((AccessBinary *)entry)(component->instance, references, count, sizes, values, size)
                                  : ((Access3 *)entry)(component->instance, references, count, values, size);
    if (status <= WARNING) return true;
    fail_call(component, status, get ? "Get" : "Set");
    if (!entry) component->kernel->status->detail = -1;
    return false;
}

static bool holds(const Text *text, const char *data, size_t size) {
    return text ? text->size == size && !memcmp(text->data, data, size) : !size;
}

bool same_text(const Text *one, const Text *other) {
    return other ? holds(one, other->data, other->size) : holds(one, "", 0);
}

/* The FMU's memory is good only until its next call, so a changed text is copied and kept for the run. */
static bool keep_text(Kernel *kernel, Cell *cell, const char *data, size_t size) {
    if (holds(cell->text, data, size)) return true;
    if (kernel->text_count == kernel->text_capacity) {
        size_t capacity = 2 * kernel->text_capacity + 16;
        void **texts = realloc(kernel->texts, capacity * sizeof *texts);
        if (!texts) return fail(kernel, NO_MEMORY, 0);
        kernel->texts = texts, kernel->text_capacity = capacity;
    }
    Text *text = calloc(1, sizeof *text + size + 1);
    if (!text) return fail(kernel, NO_MEMORY, 0);
    text->size = size;
    memcpy(text->data, data, size);
    cell->text = kernel->texts[kernel->text_count++] = text;
    return true;
}

void forget_texts(Kernel *kernel) {
    while (kernel->text_count) free(kernel->texts[--kernel->text_count]);
}

static bool widen(Component *component, int type, const void *values, const size_t *sizes, Cell *cell, size_t i) {
    switch (type) {
#define WIDEN(key, native) case key: cell->real = (double)((const native *)values)[i]; return true;
        NARROW_TYPES(WIDEN)
    case BOOLEAN:
        cell->real = component->fmi == 2 ? ((const fmi2Boolean *)values)[i] != 0 : ((const uint8_t *)values)[i] != 0;
        return true;
    default: {
        const char *data = ((const char *const *)values)[i];
        return keep_text(component->kernel, cell, data ? data : "",
                         !data            ? 0
                         : type == STRING ? strlen(data)
                                          : sizes[i]);
    }
    }
}

static void narrow(const Component *component, int type, void *values, size_t *sizes, Cell cell, size_t i) {
    switch (type) {
#define NARROW(key, native) case key: ((native *)values)[i] = (native)cell.real; break;
        NARROW_TYPES(NARROW)
    case BOOLEAN:
        if (component->fmi == 2) ((fmi2Boolean *)values)[i] = cell.real != 0;
        else ((bool *)values)[i] = cell.real != 0;
        break;
    default:
        ((const char **)values)[i] = cell.text ? cell.text->data : "";
        sizes[i] = cell.text ? cell.text->size : 0;
    }
}

static bool is_cell(int type) { return type == FLOAT64 || type == INT64 || type == UINT64; }

bool read_values(Component *component, int type, const uint32_t *references, size_t count, Cell *cells, size_t size) {
    if (is_cell(type)) return exchange(component, true, type, references, count, cells, NULL, size);
    size_t stack[2 * ON_STACK], *sizes = size <= ON_STACK ? stack : malloc(2 * size * sizeof *sizes);
    if (!sizes) return fail(component->kernel, NO_MEMORY, 0);
    void *values = memset(sizes + size, 0, size * sizeof *sizes);
    bool fine = exchange(component, true, type, references, count, values, sizes, size);
    for (size_t i = 0; fine && i < size; i++) fine = widen(component, type, values, sizes, cells + i, i);
    if (sizes != stack) free(sizes);
    return fine;
}

bool write_values(Component *component, int type, const uint32_t *references, size_t count, const Cell *cells,
                  size_t size) {
    if (is_cell(type)) return exchange(component, false, type, references, count, (void *)cells, NULL, size);
    size_t stack[2 * ON_STACK], *sizes = size <= ON_STACK ? stack : malloc(2 * size * sizeof *sizes);
    if (!sizes) return fail(component->kernel, NO_MEMORY, 0);
    for (size_t i = 0; i < size; i++) narrow(component, type, sizes + size, sizes, cells[i], i);
    bool fine = exchange(component, false, type, references, count, sizes + size, sizes, size);
    if (sizes != stack) free(sizes);
    return fine;
}

/* A clocked variable comes alone, here and in set_values. */
bool get_values(Component *component, int type, const uint32_t *references, size_t count, Cell *cells, size_t size) {
    if (component->events && component->running) {
        if (!before_output(component)) return false;
        const Cell *held = held_cells(component, *references);
        if (held) return memcpy(cells, held, size * sizeof *cells), true;
    }
    return read_values(component, type, references, count, cells, size);
}

bool set_values(Component *component, int type, const uint32_t *references, size_t count, const Cell *cells,
                size_t size, bool discrete) {
    Cell *held = component->events ? held_cells(component, *references) : NULL;
    for (size_t i = 0; held && i < size; i++) {
        const Text *text = type >= STRING ? cells[i].text : NULL; /* the caller's may not last until the tick */
        if (!text) held[i] = cells[i];
        else if (!keep_text(component->kernel, held + i, text->data, text->size)) return false;
    }
    if (!component->events || !component->running) return write_values(component, type, references, count, cells, size);
    return held || (before_input(component, discrete) &&
                    write_values(component, type, references, count, cells, size) && after_input(component));
}

/* The source as a value of `type`; false if that type cannot hold it. */
bool convert(Cell source, const Feed *feed, int type, Cell *target) {
    static const double lowest[TYPES] = {
        [INT8] = -0x1p7, [INT16] = -0x1p15, [INT32] = -0x1p31, [INT64] = -0x1p63};
    static const double above[TYPES] = {
        [INT8] = 0x1p7,   [UINT8] = 0x1p8, [INT16] = 0x1p15, [UINT16] = 0x1p16, [INT32] = 0x1p31,
        [UINT32] = 0x1p32, [BOOLEAN] = 2,  [INT64] = 0x1p63, [UINT64] = 0x1p64};
    if (type >= INT64 && feed->type >= INT64) {
        *target = source;
        return type == feed->type || source.whole >= 0;
    }
    double value = feed->factor * as_real(source, feed->type) + feed->offset;
    if (type > FLOAT32) {
        value = round(value);
        if (!(value >= lowest[type] && value < above[type])) return false;
    }
    if (type == INT64) target->whole = (int64_t)value;
    else if (type == UINT64) target->bits = (uint64_t)value;
    else target->real = value;
    return true;
}
