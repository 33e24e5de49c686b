/* The shortest bitonic tour, with one row. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static double distance[300][300], paths[256];
static inline double min(double a, double b) { return a < b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    int a, b;
    double w;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f))
        if (sscanf(line, "distance(\"c%d\", \"c%d\") = %lf", &a, &b, &w) == 3) distance[b][a] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[256], n = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) x[++n] = atoi(t + 1);
        paths[1] = distance[x[2]][x[1]];
        for (int j = 2; j < n; j++) {
            double *to = distance[x[j + 1]], best = INFINITY, step = to[x[j]];
            for (int i = 1; i < j; i++) best = min(best, paths[i] + to[x[i]]), paths[i] += step;
            paths[j] = best;
        }
        double best = INFINITY;
        for (int i = 1; i < n; i++) best = min(best, paths[i] + distance[x[n]][x[i]]);
        printf("%.9f\n", -best);
    }
}
