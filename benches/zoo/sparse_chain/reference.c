/* The forward algorithm over a list of moves, rescaled at each symbol. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define STATES 500
static double start[STATES], emit[20][STATES], weight[5 * STATES], now[STATES], next[STATES];
static int from[5 * STATES], to[5 * STATES], moves;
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
        if (sscanf(line, "emit(%d, \"%d\") = %lf", &a, &b, &w) == 3) emit[b][a] = w;
        else if (sscanf(line, "move(%d, %d) = %lf", &a, &b, &w) == 3) from[moves] = a, to[moves] = b, weight[moves++] = w;
        else if (sscanf(line, "start(%d) = %lf", &a, &w) == 2) start[a] = w;
    }
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        double total = 0;
        memcpy(now, start, sizeof now);
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) {
            double sum = 0, *own = emit[atoi(t)];
            memset(next, 0, sizeof next);
            for (int m = 0; m < moves; m++) next[to[m]] += now[from[m]] * weight[m];
            for (int s = 0; s < STATES; s++) sum += next[s] *= own[s];
            double scale = 1 / sum;
            for (int s = 0; s < STATES; s++) now[s] = next[s] * scale;
            total += log(sum);
        }
        printf("%.9f\n", total);
    }
}
