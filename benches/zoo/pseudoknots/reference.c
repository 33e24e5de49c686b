/* The partition function, by ascending outer width. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define LIMIT 41
static double pair[128][128], whole[LIMIT][LIMIT], gapped[LIMIT][LIMIT][LIMIT][LIMIT];
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    double single, nested, crossed, bulge, w;
    char a, b;
    FILE *f = in(argv[1], "model.facts");
    if (fscanf(f, "single = %lf. nested = %lf. crossed = %lf. bulge = %lf.", &single, &nested, &crossed, &bulge) != 4) return 1;
    while (fscanf(f, " pair(\"%c\", \"%c\") = %lf.", &a, &b, &w) == 3) pair[(int)a][(int)b] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[LIMIT], n = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) x[n++] = *t;
        for (int width = 1; width <= n; width++)
            for (int i = 0, l = width; l <= n; i++, l++) {
                double sum = single * (width == 1 ? 1 : whole[i][l - 1]), ends = pair[x[i]][x[l - 1]];
                for (int j = i + 1; j < l; j++)
                    for (int k = j + 1; k < l; k++) {
                        double v = j == i + 1 && k == l - 1 ? ends : j > i + 1 && k < l - 1 ? ends * gapped[i + 1][l - 1][j][k] : 0;
                        double bulges = 0, knots = 0;
                        for (int h = i + 1; h < j; h++) bulges += whole[i][h] * gapped[h][l][j][k];
                        gapped[i][l][j][k] = v += bulge * bulges;
                        for (int m = k + 1; m < l; m++) knots += gapped[i][m][j][k] * gapped[j][l][k][m];
                        sum += v * whole[j][k] * nested + knots * crossed;
                    }
                whole[i][l] = sum;
            }
        printf("%.9f\n", log(whole[0][n]));
    }
}
