/* A threshold search behind the oracle's protocol. From this folder:
 *
 *     cc -std=c11 -O2 -ffp-contract=off -o threshold main.c search.c json.c -lm
 *     refimpl-validate check --command ./threshold
 */
#define _POSIX_C_SOURCE 200809L

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "json.h"
#include "search.h"

typedef struct {
    int length, width, reach; /* z exists from the time reach on. */
    const double *y;
    double *z;
} Series;

typedef struct {
    double z;
    int time;
} Row;

static double now(void) {
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    return clock.tv_sec + 1e-9 * clock.tv_nsec;
}

static int all_finite(const double *values, int count) {
    for (int i = 0; i < count; i++)
        if (!isfinite(values[i])) return 0;
    return 1;
}

static int by_z(const void *left, const void *right) {
    const Row *a = left, *b = right;
    return a->z != b->z ? (a->z > b->z) - (a->z < b->z) : a->time - b->time;
}

/* Values of z whose margins overlap differ only by rounding, and take the earliest one's value.
 * size holds the size of the terms of each level. */
static void merge_ties(Series *s, const double *size, int delay, int momentum) {
    int count = s->length - s->reach;
    double *margin = take(s->length, sizeof *margin);
    Row *rows = take(s->length, sizeof *rows);
    for (int t = 0; t < s->length; t++) rows[t] = (Row){size[t], t};
    qsort(rows, s->length, sizeof *rows, by_z);
    double median = (rows[(s->length - 1) / 2].z + rows[s->length / 2].z) / 2;
    for (int t = s->reach; t < s->length; t++) {
        margin[t] = ldexp(fmax(size[t - delay], median), -49);
        if (momentum) margin[t] += ldexp(fmax(size[t - s->reach], median), -49);
        rows[t - s->reach] = (Row){s->z[t] - margin[t], t};
    }
    qsort(rows, count, sizeof *rows, by_z);
    for (int first = 0, next; first < count; first = next) {
        int earliest = rows[first].time;
        double high = s->z[earliest] + margin[earliest];
        for (next = first + 1; next < count && rows[next].z <= high; next++) {
            int t = rows[next].time;
            high = fmax(high, s->z[t] + margin[t]);
            if (t < earliest) earliest = t;
        }
        for (int i = first; i < next; i++) s->z[rows[i].time] = s->z[earliest];
    }
}

/* This and arrange return NULL, or the reason for refusing. */
static const char *read_series(const Json *inputs, Series *s) {
    int weighted, outside_length;
    s->y = json_numbers(json_get(inputs, "y"), &s->length, &s->width);
    const double *weights = json_numbers(json_get(inputs, "weights"), &weighted, NULL);
    const double *outside = json_numbers(json_get(inputs, "outside_series"), &outside_length, NULL);
    int delay = json_get(inputs, "delay")->number, momentum = json_get(inputs, "momentum")->number;
    if (delay < !outside || momentum < 0) return "bad delay or momentum";
    if ((s->reach = delay + momentum) >= s->length || !s->width) return "too few rows";
    if (weights && (outside || weighted != s->width)) return "bad weights";
    if (outside && outside_length != s->length) return "unequal lengths";
    if (!all_finite(s->y, s->length * s->width)) return "y is not finite";
    for (int j = 0; j < s->width; j++) {
        int t = 1;
        while (t < s->length && s->y[t * s->width + j] == s->y[j]) t++;
        if (t == s->length) return "a series is constant";
    }
    double *level = take(s->length, sizeof *level), *size = take(s->length, sizeof *size);
    for (int t = 0; t < s->length; t++) {
        if (!weights) size[t] = fabs(level[t] = outside ? outside[t] : s->y[t * s->width]);
        for (int j = 0; j < weighted; j++) {
            level[t] += weights[j] * s->y[t * s->width + j];
            size[t] += fabs(weights[j] * s->y[t * s->width + j]);
        }
    }
    if (!all_finite(level, s->length)) return "the threshold variable is not finite";
    s->z = take(s->length, sizeof *s->z);
    for (int t = s->reach; t < s->length; t++)
        s->z[t] = level[t - delay] - (momentum ? level[t - s->reach] : 0);
    int terms = 0, scaled = 0;
    for (int j = 0; j < weighted; j++) {
        terms += weights[j] != 0;
        scaled |= weights[j] != 0 && fabs(weights[j]) != 1;
    }
    if (momentum || terms > 1 || scaled) merge_ties(s, size, delay, momentum);
    return NULL;
}

static const char *arrange(const Json *inputs, const Series *s, Problem *p) {
    static const double lag_zero = 0;
    int lag_count, order_count, exog_length, exog_width, exog_count, start = s->reach;
    const double *lags = json_numbers(json_get(inputs, "lags"), &lag_count, NULL);
    const double *orders = json_numbers(json_get(inputs, "orders"), &order_count, NULL);
    const double *exog = json_numbers(json_get(inputs, "exog"), &exog_length, &exog_width);
    const double *exog_lags = json_numbers(json_get(inputs, "exog_lags"), &exog_count, NULL);
    if (!exog_lags) exog_lags = &lag_zero, exog_count = 1;
    if (!exog) exog_count = 0;
    double trim = json_get(inputs, "trim")->number;
    int constant = json_is(json_get(inputs, "trend"), "constant");
    p->common = json_is(json_get(inputs, "trend"), "common");
    p->sequential = json_is(json_get(inputs, "search"), "sequential");
    p->regimes = json_get(inputs, "regimes")->number;
    p->responses = s->width;
    if (p->regimes < 2 || p->regimes > 3 || !(trim >= 0 && trim < 1)) return "bad regimes or trim";
    if (orders && order_count != p->regimes) return "each regime needs an order";
    if (exog && (exog_length != s->length || !all_finite(exog, exog_length * exog_width)))
        return "bad exog";

    int order[4] = {0}; /* Of each regime, and then the largest. */
    for (int i = 0; i < p->regimes; i++) {
        order[i] = orders ? orders[i] : lag_count;
        if (order[i] < 0 || order[i] > lag_count) return "bad orders";
        if (order[i] > order[3]) order[3] = order[i];
    }
    for (int i = 0; i < order[3] + exog_count; i++) {
        int own = i < order[3], lag = own ? lags[i] : exog_lags[i - order[3]];
        if (lag < own) return "bad lags";
        if (lag > start) start = lag;
    }
    if ((p->rows = s->length - start) < 2) return "too few rows";
    p->fewest = fmax(ceil(trim * p->rows - 1e-9), 1);

    Row *rows = take(p->rows, sizeof *rows);
    double *z = take(p->rows, sizeof *z);
    for (int i = 0; i < p->rows; i++) rows[i] = (Row){s->z[start + i], start + i};
    qsort(rows, p->rows, sizeof *rows, by_z);
    for (int i = 0; i < p->rows; i++) z[i] = rows[i].z;
    p->z = z;

    for (int r = 0; r < 4; r++) {
        int own = constant + order[r] * s->width + exog_count * exog_width;
        double *out = take((size_t)p->rows * (own + p->common + s->width), sizeof *out);
        *(r < 3 ? &p->regime[r] : &p->whole) = (Regime){out, own};
        for (int i = 0; i < p->rows; i++) {
            int t = rows[i].time;
            if (constant) *out++ = 1;
            for (int l = 0; l < order[r]; l++)
                for (int j = 0; j < s->width; j++) *out++ = s->y[(t - (int)lags[l]) * s->width + j];
            for (int l = 0; l < exog_count; l++)
                for (int j = 0; j < exog_width; j++)
                    *out++ = exog[(t - (int)exog_lags[l]) * exog_width + j];
            if (p->common) *out++ = 1;
            for (int j = 0; j < s->width; j++) *out++ = s->y[t * s->width + j];
        }
    }
    return NULL;
}

static void print_profile(const Problem *problem, const Result *result) {
    printf("\"candidates\":");
    json_print_vector(result->candidates, result->count);
    printf(",\"curves\":[");
    for (int i = 0; i < result->count; i++) {
        if (i) putchar(',');
        json_print_vector((double[]){result->curves[0][i], result->curves[1][i]},
                          problem->regimes - 1);
    }
    putchar(']');
}

static void answer(const Json *operation, const Json *inputs) {
    Series series;
    Problem problem = {0};
    Result result = {0};
    int variable = json_is(operation, "threshold.variable");
    double started = now();
    const char *refusal = read_series(inputs, &series);
    if (!refusal && !variable) refusal = arrange(inputs, &series, &problem);
    if (!refusal && !variable) refusal = search(&problem, &result);
    if (refusal) {
        printf("{\"refused\":\"%s\"}\n", refusal);
        return;
    }
    printf("{\"seconds\":%.9f,\"outputs\":{", now() - started);
    if (variable) {
        printf("\"values\":");
        json_print_vector(series.z + series.reach, series.length - series.reach);
    } else if (json_is(operation, "threshold.profile")) {
        print_profile(&problem, &result);
    } else {
        printf("\"thresholds\":");
        json_print_vector(result.thresholds, problem.regimes - 1);
        printf(",\"ssr\":");
        json_print_number(result.ssr);
    }
    puts("}}");
}

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0) {
        const Json *request = json_parse(line);
        const Json *operation = request ? json_get(request, "operation") : NULL;
        if (!request)
            puts("{\"error\":\"the request is not JSON\"}");
        else if (json_is(operation, "hello"))
            puts("{\"protocol\":1,\"name\":\"C threshold search\",\"operations\":"
                 "[\"threshold.variable\",\"threshold.profile\",\"threshold.search\"]}");
        else if (json_is(operation, "threshold.variable") ||
                 json_is(operation, "threshold.profile") || json_is(operation, "threshold.search"))
            answer(operation, json_get(request, "inputs"));
        else
            puts("{\"error\":\"there is no such operation here\"}");
        fflush(stdout); /* The oracle waits for each answer before it asks again. */
        release_all();
    }
    free(line);
    return 0;
}
