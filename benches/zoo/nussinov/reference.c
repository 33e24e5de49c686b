/* Nussinov's algorithm, with both operands of its inner loop in rows. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <string.h>
#define MAX 1001
static double bond[128][128], fold[MAX][MAX], paired[MAX];
static inline double max(double a, double b) { return a > b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    char a, b;
    double w;
    if (argc != 2) return 2;
    for (int i = 0; i < 128 * 128; i++) bond[i / 128][i % 128] = -INFINITY;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f))
        if (sscanf(line, "bond(\"%c\", \"%c\") = %lf", &a, &b, &w) == 3) bond[(int)a][(int)b] = log(w);
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[MAX], n = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) x[n++] = *t;
        for (int k = 1; k <= n; k++)
            for (int i = k - 1; i >= 0; i--) {
                double best = fold[i][k - 1];
                paired[i] = k - i >= 5 ? fold[i + 1][k - 1] + bond[x[i]][x[k - 1]] : -INFINITY;
                for (int j = i; j < k; j++) best = max(best, fold[i][j] + paired[j]);
                fold[i][k] = best;
            }
        printf("%.9f\n", fold[0][n]);
    }
}
