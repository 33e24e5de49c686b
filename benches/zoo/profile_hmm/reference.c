/* The Viterbi algorithm for a profile, in two rows. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define MAX 512
enum { MM, IM, DM, MI, II, MD, DD };
static const char *moves[] = {"match_match", "insert_match", "delete_match", "match_insert", "insert_insert", "match_delete", "delete_delete"};
static double move[MAX][7], emit[128][MAX], background[128], m[2][MAX], x[2][MAX], d[2][MAX];
static inline double max(double a, double b) { return a > b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    char a, name[32];
    double w;
    int k, last = 0;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f)) {
        if (sscanf(line, "emit(%d, \"%c\") = %lf", &k, &a, &w) == 3) emit[(int)a][k] = log(w);
        else if (sscanf(line, "background(\"%c\") = %lf", &a, &w) == 2) background[(int)a] = log(w);
        else if (sscanf(line, "last(%d)", &k) == 1) last = k;
        else if (sscanf(line, "%31[a-z_](%d) = %lf", name, &k, &w) == 3)
            for (int i = 0; i < 7; i++)
                if (!strcmp(name, moves[i])) move[k][i] = log(w);
    }
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int now = 0;
        m[0][0] = 0, x[0][0] = d[0][0] = -INFINITY;
        for (k = 1; k <= last; k++) m[0][k] = x[0][k] = -INFINITY, d[0][k] = max(m[0][k-1] + move[k-1][MD], d[0][k-1] + move[k-1][DD]);
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) {
            int old = now;
            double *e = emit[(int)*t], b = background[(int)*t];
            now ^= 1;
            m[now][0] = d[now][0] = -INFINITY;
            x[now][0] = max(m[old][0] + move[0][MI], x[old][0] + move[0][II]) + b;
            for (k = 1; k <= last; k++) {
                double *p = move[k-1];
                m[now][k] = max(m[old][k-1] + p[MM], max(x[old][k-1] + p[IM], d[old][k-1] + p[DM])) + e[k];
                x[now][k] = max(m[old][k] + move[k][MI], x[old][k] + move[k][II]) + b;
                d[now][k] = max(m[now][k-1] + p[MD], d[now][k-1] + p[DD]);
            }
        }
        printf("%.9f\n", max(m[now][last] + move[last][MM], max(x[now][last] + move[last][IM], d[now][last] + move[last][DM])));
    }
}
