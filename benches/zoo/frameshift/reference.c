/* DNA against protein, with the latest four rows. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char codes[128][128][128];
static double similar[128][128], best[4][256];
static inline double max(double a, double b) { return a > b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    double gap, shift, w;
    char a, b, c, s;
    FILE *f = in(argv[1], "model.facts");
    if (fscanf(f, "gap = %lf shift = %lf", &gap, &shift) != 2) return 1;
    while (fgets(line, sizeof line, f))
        if (sscanf(line, "codes(\"%c\", \"%c\", \"%c\", \"%c\")", &a, &b, &c, &s) == 4) codes[(int)a][(int)b][(int)c] = s;
        else if (sscanf(line, "similar(\"%c\", \"%c\") = %lf", &a, &b, &w) == 3) similar[(int)a][(int)b] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[1024], y[256], m = 0, n = 0;
        char *t = strtok(line, " \n");
        for (; *t != '|'; t = strtok(NULL, " \n")) x[++m] = *t;
        while ((t = strtok(NULL, " \n"))) y[++n] = *t;
        for (int i = 0; i <= m; i++) {
            double *now = best[i & 3], *last = best[(i + 3) & 3], *third = best[(i + 1) & 3];
            double *score = i >= 3 ? similar[(int)codes[x[i - 2]][x[i - 1]][x[i]]] : NULL;
            for (int j = 0; j <= n; j++) {
                double v = i ? last[j] + shift : j ? -INFINITY : 0;
                if (i >= 3) v = max(v, third[j] + gap);
                if (i >= 3 && j) v = max(v, third[j - 1] + score[y[j]]);
                now[j] = j ? max(v, now[j - 1] + gap) : v;
            }
        }
        printf("%.9f\n", best[m & 3][n]);
    }
}
