/* Global alignment with a weight for each length of gap. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define LIMIT 128
static double gap[LIMIT], score[20][20], align[LIMIT][LIMIT];
static inline double max(double a, double b) { return a > b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    double w;
    int a, b;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f)) {
        if (sscanf(line, "gap(%d) = %lf", &a, &w) == 2) gap[a] = log(w);
        else if (sscanf(line, "score(\"%d\", \"%d\") = %lf", &a, &b, &w) == 3) score[a][b] = log(w);
    }
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[LIMIT], y[LIMIT], m = 0, n = 0;
        char *t = strtok(line, " \n");
        for (; *t != '|'; t = strtok(NULL, " \n")) x[++m] = atoi(t);
        while ((t = strtok(NULL, " \n"))) y[++n] = atoi(t);
        for (int i = 0; i <= m; i++)
            for (int j = !i; j <= n; j++) {
                double best = i && j ? align[i - 1][j - 1] + score[x[i]][y[j]] : -INFINITY;
                for (int k = 0; k < i; k++) best = max(best, align[k][j] + gap[i - k]);
                for (int k = 0; k < j; k++) best = max(best, align[i][k] + gap[j - k]);
                align[i][j] = best;
            }
        printf("%.9f\n", align[m][n]);
    }
}
