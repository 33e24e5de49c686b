/* The cheapest cut into 12 segments. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static double apart[50][50], cost[256][256], cut[13][256];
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
        if (sscanf(line, "apart(\"w%d\", \"w%d\") = %lf", &a, &b, &w) == 3) apart[a][b] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[256], n = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) x[n++] = atoi(t + 1);
        for (int j = 1; j <= n; j++)
            for (int i = 0; i < j; i++) cost[j][i] = i == j - 1 ? 0 : cost[j - 1][i] + apart[x[i]][x[j - 1]];
        for (int j = 0; j <= n; j++) cut[0][j] = j ? INFINITY : 0;
        for (int c = 1; c <= 12; c++)
            for (int j = 0; j <= n; j++) {
                double best = INFINITY;
                for (int i = 0; i < j; i++) best = min(best, cut[c - 1][i] + cost[j][i]);
                cut[c][j] = best;
            }
        printf("%.9f\n", -cut[12][n]);
    }
}
