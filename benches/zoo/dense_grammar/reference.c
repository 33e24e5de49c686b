/* The inside algorithm, which sums over the split points for each pair of children first. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define LABELS 16
static double rule[LABELS][LABELS][LABELS], emit[200][LABELS], phrase[32][32][LABELS];
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    int a, b, c;
    double w;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f))
        if (sscanf(line, "rule(x%d, x%d, x%d) = %lf", &a, &b, &c, &w) == 4) rule[b][c][a] = w;
        else if (sscanf(line, "emit(x%d, \"w%d\") = %lf", &a, &b, &w) == 3) emit[b][a] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int n = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n"), n++) memcpy(phrase[n][n + 1], emit[atoi(t + 1)], sizeof emit[0]);
        for (int width = 2; width <= n; width++)
            for (int i = 0, k = width; k <= n; i++, k++) {
                double pair[LABELS][LABELS] = {{0}}, sum[LABELS] = {0};
                for (int j = i + 1; j < k; j++)
                    for (int y = 0; y < LABELS; y++)
                        for (int z = 0; z < LABELS; z++) pair[y][z] += phrase[i][j][y] * phrase[j][k][z];
                for (int y = 0; y < LABELS; y++)
                    for (int z = 0; z < LABELS; z++)
                        for (int x = 0; x < LABELS; x++) sum[x] += rule[y][z][x] * pair[y][z];
                memcpy(phrase[i][k], sum, sizeof sum);
            }
        printf("%.9f\n", log(phrase[0][n][0]));
    }
}
