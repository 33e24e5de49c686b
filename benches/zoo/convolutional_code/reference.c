/* The cheapest path through the trellis, over a list of moves. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static struct { int from, to, sent; } moves[1024];
static double noise[64][4], path[2][64];
static inline double min(double a, double b) { return a < b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    int count = 0, sent, heard;
    double w;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f))
        if (sscanf(line, "move(s%d, s%d, b%d)", &moves[count].from, &moves[count].to, &moves[count].sent) == 3) count++;
        else if (sscanf(line, "noise(b%d, \"h%d\") = %lf", &sent, &heard, &w) == 3) noise[heard][sent] = w;
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int n = 0;
        for (int s = 0; s < 64; s++) path[0][s] = s ? INFINITY : 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n"), n++) {
            double *last = path[n & 1], *now = path[!(n & 1)], *cost = noise[atoi(t + 1)];
            for (int s = 0; s < 64; s++) now[s] = INFINITY;
            for (int m = 0; m < count; m++) now[moves[m].to] = min(now[moves[m].to], last[moves[m].from] + cost[moves[m].sent]);
        }
        double best = INFINITY;
        for (int s = 0; s < 64; s++) best = min(best, path[n & 1][s]);
        printf("%.9f\n", -best);
    }
}
