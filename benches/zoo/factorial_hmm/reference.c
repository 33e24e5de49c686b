/* The forward algorithm of a factorial HMM, one chain at a time, normalised at each step. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define FIRST 12
#define SECOND 10
static double first[FIRST][FIRST], second[SECOND][SECOND], emit[30][FIRST][SECOND];
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    double w;
    int a, b, s;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f)) {
        if (sscanf(line, "emit(%d, %d, \"%d\") = %lf", &a, &b, &s, &w) == 4) emit[s][a][b] = w;
        else if (sscanf(line, "first(%d, %d) = %lf", &a, &b, &w) == 3) first[a][b] = w;
        else if (sscanf(line, "second(%d, %d) = %lf", &a, &b, &w) == 3) second[a][b] = w;
    }
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        double forward[FIRST][SECOND] = {{1}}, logarithm = 0, total = 1;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) {
            double half[FIRST][SECOND] = {{0}}, scale = 1 / total;
            s = atoi(t), total = 0;
            for (a = 0; a < FIRST; a++)
                for (int c = 0; c < FIRST; c++)
                    for (b = 0; b < SECOND; b++) half[c][b] += forward[a][b] * first[a][c];
            for (int c = 0; c < FIRST; c++)
                for (int d = 0; d < SECOND; d++) {
                    double sum = 0;
                    for (b = 0; b < SECOND; b++) sum += half[c][b] * second[b][d];
                    total += forward[c][d] = sum * scale * emit[s][c][d];
                }
            logarithm += log(total);
        }
        printf("%.9f\n", logarithm);
    }
}
