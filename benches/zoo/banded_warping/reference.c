/* Dynamic time warping within a band, in two rows. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define MAX 2048
#define BAND 50
static double s[2][MAX], warp[2][MAX];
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
        int n[2] = {0, 0}, side = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) {
            if (*t == '|') side = 1;
            else s[side][++n[side]] = atof(t);
        }
        for (int j = 0; j <= n[1]; j++) warp[0][j] = j ? INFINITY : 0, warp[1][j] = INFINITY;
        for (int i = 1; i <= n[0]; i++) {
            double *now = warp[i & 1], *before = warp[~i & 1];
            int first = i > BAND ? i - BAND : 1, last = i + BAND < n[1] ? i + BAND : n[1];
            now[first - 1] = INFINITY;
            for (int j = first; j <= last; j++) now[j] = min(min(before[j - 1], before[j]), now[j - 1]) + fabs(s[0][i] - s[1][j]);
        }
        printf("%.9f\n", -warp[n[0] & 1][n[1]]);
    }
}
