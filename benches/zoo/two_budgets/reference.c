/* One table, updated in place. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static int weight[200], volume[200];
static double worth[200], best[101][61];
static inline double max(double a, double b) { return a > b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    int x, a, b;
    double w;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f))
        if (sscanf(line, "item(\"i%d\", %d, %d) = %lf", &x, &a, &b, &w) == 4) weight[x] = a, volume[x] = b, worth[x] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        memset(best, 0, sizeof best);
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) {
            x = atoi(t + 1), a = weight[x], b = volume[x], w = worth[x];
            for (int i = 100; i >= a; i--)
                for (int j = 60; j >= b; j--) best[i][j] = max(best[i][j], best[i - a][j - b] + w);
        }
        printf("%.9f\n", best[100][60]);
    }
}
