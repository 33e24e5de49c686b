/* Optimal partitioning under squared error. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static double sum[2048], fit[2048];
static inline double max(double a, double b) { return a > b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    FILE *f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int n = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) sum[++n] = atof(t);
        for (int j = 2; j <= n; j++) {
            double best = -INFINITY;
            for (int i = 1; i < j; i++) best = max(best, fit[i] + (sum[j] - sum[i]) * (sum[j] - sum[i]) / (j - i) - 12);
            fit[j] = best;
        }
        printf("%.9f\n", fit[n]);
    }
}
