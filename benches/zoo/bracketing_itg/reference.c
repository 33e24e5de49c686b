/* The best weight of a pair under a bracketing grammar. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define MAX 25
static double lex[100][100], a[MAX][MAX][MAX][MAX];
static inline double max(double a, double b) { return a > b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    char line[1024];
    double w, straight = 0, inverted = 0, skip = 0;
    int e, f;
    if (argc != 2) return 2;
    FILE *file = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, file)) {
        if (sscanf(line, "lex(\"%d\", \"%d\") = %lf", &e, &f, &w) == 3) lex[e][f] = log(w);
        else if (sscanf(line, "straight = %lf", &w) == 1) straight = log(w);
        else if (sscanf(line, "inverted = %lf", &w) == 1) inverted = log(w);
        else if (sscanf(line, "skip = %lf", &w) == 1) skip = log(w);
    }
    file = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, file)) {
        int x[2][MAX], length[2] = {0, 0}, side = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) {
            if (*t == '|') side = 1;
            else x[side][length[side]++] = atoi(t);
        }
        for (int width = 1; width <= length[0]; width++)
            for (int height = 1; height <= length[1]; height++)
                for (int s = 0, t = width; t <= length[0]; s++, t++)
                    for (int u = 0, v = height; v <= length[1]; u++, v++) {
                        double best = width + height == 2 ? lex[x[0][s]][x[1][u]] : -INFINITY, in_order = -INFINITY, swapped = -INFINITY;
                        for (int m = s + 1; m < t; m++)
                            for (int n = u + 1; n < v; n++) {
                                in_order = max(in_order, a[s][m][u][n] + a[m][t][n][v]);
                                swapped = max(swapped, a[s][m][n][v] + a[m][t][u][n]);
                            }
                        if (width > 1) best = max(best, skip + a[s][t - 1][u][v]);
                        if (height > 1) best = max(best, skip + a[s][t][u][v - 1]);
                        a[s][t][u][v] = max(best, max(straight + in_order, inverted + swapped));
                    }
        printf("%.9f\n", a[0][length[0]][0][length[1]]);
    }
}
