/* Interpolation for the tables of the Modelica Standard Library.
 *
 * A lookup keeps nothing between calls: it finds the piece by bisection, and a spline's slopes from the
 * neighbouring points. So a table is only its numbers, and a saved state needs nothing else. */
#include <float.h>

#include "runtime.h"

/* As Modelica.Blocks.Types numbers them. */
enum { GL_LINEAR = 1, GL_AKIMA, GL_STEPS, GL_FRITSCH_BUTLAND, GL_STEFFEN, GL_MODIFIED_AKIMA };
enum { GL_HOLD = 1, GL_LAST_TWO_POINTS, GL_PERIODIC, GL_NO_EXTRAPOLATION };
enum { GL_EVENTS_ALWAYS = 1, GL_EVENTS_AT_JUMPS, GL_NO_EVENTS };

/* Row after row. The first column is the abscissa; in two dimensions, the first row is the other one. */
typedef struct {
    const double *cells;
    int rows, columns, smoothness, extrapolation;
} gl_table;

typedef struct {
    const double *first;
    int stride, count;
} gl_series;

/* The result is the sum of the values and slopes at two `points`, each times its weight. */
typedef struct {
    int points[2];
    double value[2], slope[2];
} gl_weights;

static double gl_at(gl_series series, int i) { return series.first[i * series.stride]; }

static gl_series gl_table_column(gl_table table, int first_row, int column) {
    return (gl_series){table.cells + first_row * table.columns + column, table.columns, table.rows - first_row};
}

static gl_series gl_table_row(gl_table table, int row) {
    return (gl_series){table.cells + row * table.columns + 1, 1, table.columns - 1};
}

static int gl_is_spline(gl_table table) { return table.smoothness != GL_LINEAR && table.smoothness != GL_STEPS; }

/* The last interval that begins at or before `u`, or else the first. */
static int gl_interval(gl_series x, double u) {
    int low = 0, high = x.count - 1;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        if (gl_at(x, middle) <= u) low = middle;
        else high = middle;
    }
    return low;
}

/* The whole periods by which `u` lies outside. */
static double gl_periods(gl_table table, gl_series x, double u) {
    const double first = gl_at(x, 0), last = gl_at(x, x.count - 1), period = last - first;
    if (table.extrapolation != GL_PERIODIC) return 0;
    return u > last ? ceil((u - last) / period) * period : u < first ? floor((u - first) / period) * period : 0;
}

/* The derivative of this `order` at `u`, of the piece in which `within` lies. */
static gl_weights gl_weigh(gl_table table, gl_series x, double within, double u, int order) {
    if (x.count == 1 || u != u) return (gl_weights){{0, 0}, {u != u ? u : order == 0, 0}, {0, 0}};
    const double periods = gl_periods(table, x, within);
    within -= periods;
    u -= periods;
    const int i = gl_interval(x, within), end = within >= gl_at(x, i + 1);
    const int outside = table.extrapolation != GL_PERIODIC && (within < gl_at(x, i) || within > gl_at(x, i + 1));
    const double h = gl_at(x, i + 1) - gl_at(x, i), s = (u - gl_at(x, i)) / h, r = 1 - s;
    gl_weights w = {{i, i + 1}, {0, 0}, {0, 0}};
    if (h == 0 || (outside ? table.extrapolation == GL_HOLD : table.smoothness == GL_STEPS)) {
        w.value[end] = order == 0;
    } else if (!gl_is_spline(table)) {
        w.value[0] = order == 0 ? r : order == 1 ? -1 / h : 0;
        w.value[1] = order == 0 ? s : -w.value[0];
    } else if (outside) {
        w.value[end] = order == 0;
        w.slope[end] = order == 0 ? u - gl_at(x, i + end) : order == 1;
    } else if (order < 4) { /* the cubic Hermite basis */
        const double basis[4][3] = {
            {s * s * (3 - 2 * s), h * s * r * r, -h * s * s * r},
            {6 * s * r / h, r * (1 - 3 * s), s * (3 * s - 2)},
            {(6 - 12 * s) / (h * h), (6 * s - 4) / h, (6 * s - 2) / h},
            {-12 / (h * h * h), 6 / (h * h), 6 / (h * h)},
        };
        w.value[0] = (order == 0) - basis[order][0];
        w.value[1] = basis[order][0];
        w.slope[0] = basis[order][1];
        w.slope[1] = basis[order][2];
    }
    return w;
}

/* Beyond the ends, the secants go on changing as the last two do. */
static double gl_secant(gl_series x, gl_series y, int i) {
    const int last = x.count - 2;
    if (last == 0) i = 0;
    if (i < 0) return 2 * gl_secant(x, y, i + 1) - gl_secant(x, y, i + 2);
    if (i > last) return 2 * gl_secant(x, y, i - 1) - gl_secant(x, y, i - 2);
    return (gl_at(y, i + 1) - gl_at(y, i)) / (gl_at(x, i + 1) - gl_at(x, i));
}

/* The share of the secant before point i in its slope. */
static double gl_akima_share(int smoothness, gl_series x, gl_series y, int i) {
    double d[4];
    for (int k = 0; k < 4; k++) d[k] = gl_secant(x, y, i - 2 + k);
    const double extra = smoothness == GL_AKIMA ? 0 : 0.5;
    const double before = fabs(d[1] - d[0]) + extra * fabs(d[1] + d[0]), after = fabs(d[3] - d[2]) + extra * fabs(d[3] + d[2]);
    return before + after > 0 ? after / (before + after) : 0.5;
}

/* A spline's slope at point i: Akima (1970), Fritsch and Butland (1984), Steffen (1990), or MATLAB's makima. */
static double gl_slope(int smoothness, gl_series x, gl_series y, int i) {
    const double left = gl_secant(x, y, i - 1), right = gl_secant(x, y, i);
    if (smoothness == GL_AKIMA || smoothness == GL_MODIFIED_AKIMA) {
        const double share = gl_akima_share(smoothness, x, y, i);
        return share * left + (1 - share) * right;
    }
    if (i == 0 || i == x.count - 1) return i ? left : right;
    if (gl_sign(left) * gl_sign(right) <= 0) return 0;
    const double a = gl_at(x, i) - gl_at(x, i - 1), b = gl_at(x, i + 1) - gl_at(x, i);
    if (smoothness == GL_FRITSCH_BUTLAND) return 3 * (a + b) / ((a + 2 * b) / left + (2 * a + b) / right);
    const double parabola = (left * b + right * a) / (a + b);
    return gl_sign(left) * gl_min(fabs(parabola), 2 * gl_min(fabs(left), fabs(right)));
}

static double gl_weighted(int smoothness, gl_series x, gl_series y, const gl_weights *w) {
    const double first = gl_at(y, w->points[0]), second = gl_at(y, w->points[1]);
    /* Between equal values the result is exactly that value, whatever the weights' rounding. */
    if (first == second && w->slope[0] == 0 && w->slope[1] == 0) return first * rint(w->value[0] + w->value[1]);
    double sum = 0;
    for (int k = 0; k < 2; k++) {
        if (w->value[k] != 0) sum += w->value[k] * (k ? second : first);
        if (w->slope[k] != 0) sum += w->slope[k] * gl_slope(smoothness, x, y, w->points[k]);
    }
    return sum;
}

GL_API GL_IF_NEEDED double gl_table_1d(gl_table table, int column, double within, double u, int order) {
    const gl_series x = gl_table_column(table, 0, 0);
    const gl_weights w = gl_weigh(table, x, within, u, order);
    return gl_weighted(table.smoothness, x, gl_table_column(table, 0, column), &w);
}

static int gl_is_outside(gl_series x, double u) { return x.count > 1 && (u < gl_at(x, 0) || u > gl_at(x, x.count - 1)); }

/* The mixed difference over a cell, continued beyond the ends as the secants are. */
static double gl_twist(gl_table table, int i, int j) {
    const gl_series x1 = gl_table_column(table, 1, 0), x2 = gl_table_row(table, 0);
    const int last = x1.count - 2;
    if (last == 0) i = 0;
    if (i < 0) return 2 * gl_twist(table, 0, j) - gl_twist(table, 1, j);
    if (i > last) return 2 * gl_twist(table, last, j) - gl_twist(table, last - 1, j);
    const double rise = gl_secant(x2, gl_table_row(table, i + 2), j) - gl_secant(x2, gl_table_row(table, i + 1), j);
    return rise / (gl_at(x1, i + 1) - gl_at(x1, i));
}

/* Akima (1974): the four cells around a point, weighted as for its two slopes. */
static double gl_cross_derivative(gl_table table, int i, int j) {
    const double a = gl_akima_share(GL_AKIMA, gl_table_column(table, 1, 0), gl_table_column(table, 1, j + 1), i);
    const double b = gl_akima_share(GL_AKIMA, gl_table_row(table, 0), gl_table_row(table, i + 1), j);
    return a * (b * gl_twist(table, i - 1, j - 1) + (1 - b) * gl_twist(table, i - 1, j)) +
           (1 - a) * (b * gl_twist(table, i, j - 1) + (1 - b) * gl_twist(table, i, j));
}

GL_API GL_IF_NEEDED double gl_table_2d(gl_table table, double u1, double u2, int order1, int order2) {
    const gl_series x1 = gl_table_column(table, 1, 0), x2 = gl_table_row(table, 0);
    const int extends = table.extrapolation == GL_LAST_TWO_POINTS && (gl_is_outside(x1, u1) || gl_is_outside(x2, u2));
    if (extends && table.smoothness == GL_STEPS) table.smoothness = GL_LINEAR;
    const gl_weights w1 = gl_weigh(table, x1, u1, u1, order1), w2 = gl_weigh(table, x2, u2, u2, order2);
    double sum = 0;
    for (int k = 0; k < 2; k++) {
        const int j = w2.points[k];
        if (w2.value[k] != 0) sum += w2.value[k] * gl_weighted(table.smoothness, x1, gl_table_column(table, 1, j + 1), &w1);
        for (int l = 0; l < 2 && w2.slope[k] != 0; l++) {
            const int i = w1.points[l];
            sum += w2.slope[k] * w1.value[l] * gl_slope(GL_AKIMA, x2, gl_table_row(table, i + 1), j);
            if (w1.slope[l] != 0) sum += w2.slope[k] * w1.slope[l] * gl_cross_derivative(table, i, j);
        }
    }
    return sum;
}

/* What scaling, shifting and repeating a time can lose to rounding. */
static double gl_time_slack(gl_table table, double shift, double time) {
    const gl_series x = gl_table_column(table, 0, 0);
    const double span = table.extrapolation == GL_PERIODIC ? fabs(gl_at(x, 0)) + fabs(gl_at(x, x.count - 1)) : 0;
    return 8 * DBL_EPSILON * (fabs(time) + fabs(shift) + span) + DBL_MIN;
}

/* The piece before `next_event` holds until the model has handled that event and asked for another. */
GL_API GL_IF_NEEDED double gl_time_table(gl_table table, int column, double start, double shift, double next_event,
                                         double time, int order) {
    const double slack = gl_time_slack(table, shift, time), within = gl_min(time + slack, next_event - slack);
    return within < start ? 0 : gl_table_1d(table, column, within - shift, time - shift, order);
}

GL_API GL_IF_NEEDED double gl_table_next_event(gl_table table, int events, double start, double shift, double time) {
    const gl_series x = gl_table_column(table, 0, 0);
    const double after = time + gl_time_slack(table, shift, time);
    const int last = x.count - 1;
    if (after < start) return start;
    if (last == 0) return DBL_MAX;
    double periods = gl_periods(table, x, after - shift);
    if (after - shift - periods >= gl_at(x, last)) {
        if (table.extrapolation != GL_PERIODIC) return DBL_MAX;
        periods += gl_at(x, last) - gl_at(x, 0);
    }
    const double within = after - shift - periods;
    if (within < gl_at(x, 0) && table.extrapolation != GL_PERIODIC) return gl_at(x, 0) + shift;
    if (table.smoothness == GL_STEPS) events = GL_EVENTS_ALWAYS;
    int i = events == GL_NO_EVENTS ? last : gl_interval(x, within) + 1;
    while (events == GL_EVENTS_AT_JUMPS && i < last && gl_at(x, i) != gl_at(x, i + 1)) i++;
    return gl_at(x, i) + periods + shift;
}

/* The first point, counted from 1, that does not lie after the one before it; or 0. */
GL_API GL_IF_NEEDED int gl_first_disorder(gl_series x, int may_repeat) {
    for (int i = 1; i < x.count; i++)
        if (!(gl_at(x, i) > gl_at(x, i - 1) || (may_repeat && gl_at(x, i) == gl_at(x, i - 1)))) return i + 1;
    return 0;
}
