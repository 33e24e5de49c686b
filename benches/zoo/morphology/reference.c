/* The cheapest path through a lattice of words. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef struct { int count, class[6]; double cost[6]; } List;
static List shorts[300], longs[300][300], path[64];
static double connect[100][100];
static void add(List *list, int class, double cost) { list->class[list->count] = class, list->cost[list->count++] = cost; }
static inline double min(double a, double b) { return a < b ? a : b; }
static void extend(const List *from, const List *words, List *to) {
    for (int w = 0; w < words->count; w++) {
        double best = INFINITY;
        for (int p = 0; p < from->count; p++) best = min(best, from->cost[p] + connect[from->class[p]][words->class[w]]);
        add(to, words->class[w], best + words->cost[w]);
    }
}
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    int a, b, y;
    double w;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f))
        if (sscanf(line, "connect(t%d, t%d) = %lf", &a, &y, &w) == 3) connect[a][y] = w;
        else if (sscanf(line, "short(\"c%d\", t%d) = %lf", &a, &y, &w) == 3) add(&shorts[a], y, w);
        else if (sscanf(line, "long(\"c%d\", \"c%d\", t%d) = %lf", &a, &b, &y, &w) == 4) add(&longs[a][b], y, w);
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[64], n = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) x[++n] = atoi(t + 1);
        path[0] = (List){.count = 1};
        for (int j = 1; j <= n; j++) {
            path[j].count = 0;
            extend(&path[j - 1], &shorts[x[j]], &path[j]);
            if (j > 1) extend(&path[j - 2], &longs[x[j - 1]][x[j]], &path[j]);
        }
        double best = INFINITY;
        for (int p = 0; p < path[n].count; p++) best = min(best, path[n].cost[p]);
        printf("%.9f\n", -best);
    }
}
