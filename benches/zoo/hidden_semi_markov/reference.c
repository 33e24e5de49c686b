/* The forward algorithm of a semi-Markov model. Each emission is scaled by 50 to keep the sums in range. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define STATES 24
static double move[STATES][STATES], lasts[STATES][17], emit[STATES][50], enter[401][STATES];
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    double w;
    int a, b;
    if (argc != 2) return 2;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f)) {
        if (sscanf(line, "emit(%d, \"%d\") = %lf", &a, &b, &w) == 3) emit[a][b] = 50 * w;
        else if (sscanf(line, "move(%d, %d) = %lf", &a, &b, &w) == 3) move[a][b] = w;
        else if (sscanf(line, "lasts(%d, %d) = %lf", &a, &b, &w) == 3) lasts[a][b] = w;
        else if (sscanf(line, "start(%d) = %lf", &a, &w) == 2) enter[0][a] = w;
    }
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[400], n = 0;
        double total = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) x[n++] = atoi(t);
        for (int j = 1; j <= n; j++) {
            memset(enter[j], 0, sizeof enter[j]);
            total = 0;
            for (int s = 0; s < STATES; s++) {
                double run = 1, leave = 0;
                for (int length = 1; length <= 16 && length <= j; length++) {
                    run *= emit[s][x[j - length]];
                    leave += enter[j - length][s] * run * lasts[s][length];
                }
                for (int t = 0; t < STATES; t++) enter[j][t] += leave * move[s][t];
                total += leave;
            }
        }
        printf("%.9f\n", log(total) - n * log(50));
    }
}
