/* The cheapest order of a product of matrices. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define MAX 200
static double size[MAX], cost[MAX][MAX];
static inline double min(double a, double b) { return a < b ? a : b; }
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
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) size[++n] = atof(t);
        for (int width = 2; width < n; width++)
            for (int i = 1, k = 1 + width; k <= n; i++, k++) {
                double least = INFINITY;
                for (int j = i + 1; j < k; j++) least = min(least, cost[i][j] + cost[j][k] + size[i] * size[j] * size[k]);
                cost[i][k] = least;
            }
        printf("%.9f\n", -cost[1][n]);
    }
}
