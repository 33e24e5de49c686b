/* The quadratic recurrence. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static double worth[100], best[512];
static inline double max(double a, double b) { return a > b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    int a;
    double w;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f))
        if (sscanf(line, "worth(\"s%d\") = %lf", &a, &w) == 2) worth[a] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[512], n = 0;
        double total = -INFINITY;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) x[n++] = atoi(t + 1);
        for (int j = 0; j < n; j++) {
            double before = 0;
            for (int i = 0; i < j; i++) before = max(before, best[i] * (x[i] < x[j]));
            total = max(total, best[j] = before + worth[x[j]]);
        }
        printf("%.9f\n", total);
    }
}
