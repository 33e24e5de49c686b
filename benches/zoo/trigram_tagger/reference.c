/* The Viterbi algorithm over the pairs of tags that the lexicon allows. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define TAGS 46
#define WORDS 20001
/* The last tag is `start` or `stop`, and the last word stands before the sentence. */
static double follows[TAGS][TAGS][TAGS], best[2][TAGS][TAGS];
static struct word { int count, tag[16]; double weight[16]; } words[WORDS];
static int tag(const char *name) { return *name == 't' ? atoi(name + 1) : TAGS - 1; }
static inline double max(double a, double b) { return a > b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    char a[16], b[16], c[16];
    double w;
    int k;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f)) {
        if (sscanf(line, "follows(%15[^,], %15[^,], %15[^)]) = %lf", a, b, c, &w) == 4) follows[tag(a)][tag(b)][tag(c)] = log(w);
        else if (sscanf(line, "emit(%15[^,], \"%d\") = %lf", a, &k, &w) == 3) words[k].tag[words[k].count] = tag(a), words[k].weight[words[k].count++] = log(w);
    }
    words[WORDS - 1] = (struct word){1, {TAGS - 1}, {0}};
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        struct word *x = &words[WORDS - 1], *y = x;
        int now = 0;
        best[0][0][0] = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) {
            struct word *z = &words[atoi(t)];
            for (int j = 0; j < y->count; j++)
                for (k = 0; k < z->count; k++) {
                    double most = -INFINITY;
                    for (int i = 0; i < x->count; i++) most = max(most, best[now][i][j] + follows[x->tag[i]][y->tag[j]][z->tag[k]]);
                    best[!now][j][k] = most + z->weight[k];
                }
            x = y, y = z, now = !now;
        }
        double most = -INFINITY;
        for (int i = 0; i < x->count; i++)
            for (int j = 0; j < y->count; j++) most = max(most, best[now][i][j] + follows[x->tag[i]][y->tag[j]][TAGS - 1]);
        printf("%.9f\n", most);
    }
}
