/* The inside weight under the dependency model with valence. Usage: reference DIR */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define MAX 64
#define TAGS 35
enum { LEFT, RIGHT };
enum { NEAR, FAR };
static double root[TAGS], stop[TAGS][2][2], go[TAGS][2][2], child[TAGS][2][TAGS];
/* A half that has stopped, one that goes on, and an arc. */
static double done[2][MAX][MAX], more[2][MAX][MAX], arc[2][MAX][MAX];
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    char side[8], valence[8];
    double w;
    int a, b;
    FILE *f = in(argv[1], "model.facts");
    while (fgets(line, sizeof line, f)) {
        if (sscanf(line, "child(\"%d\", %7[a-z], \"%d\") = %lf", &a, side, &b, &w) == 4) child[a][*side == 'r'][b] = w;
        else if (sscanf(line, "stop(\"%d\", %7[a-z], %7[a-z]) = %lf", &a, side, valence, &w) == 4) stop[a][*side == 'r'][*valence == 'f'] = w;
        else if (sscanf(line, "go(\"%d\", %7[a-z], %7[a-z]) = %lf", &a, side, valence, &w) == 4) go[a][*side == 'r'][*valence == 'f'] = w;
        else if (sscanf(line, "root(\"%d\") = %lf", &a, &w) == 2) root[a] = w;
    }
    f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int x[MAX], n = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) x[++n] = atoi(t);
        for (int h = 1; h <= n; h++)
            for (int s = LEFT; s <= RIGHT; s++) done[s][h][h] = stop[x[h]][s][NEAR], more[s][h][h] = go[x[h]][s][NEAR];
        for (int width = 1; width < n; width++)
            for (int i = 1, j = 1 + width; j <= n; i++, j++) {
                double l = 0, r = 0;
                for (int k = i; k < j; k++) {
                    r += more[RIGHT][i][k] * done[LEFT][k + 1][j];
                    l += done[RIGHT][i][k] * more[LEFT][k + 1][j];
                }
                arc[RIGHT][i][j] = r * child[x[i]][RIGHT][x[j]], arc[LEFT][i][j] = l * child[x[j]][LEFT][x[i]];
                l = r = 0;
                for (int d = i; d < j; d++) {
                    r += arc[RIGHT][i][d + 1] * done[RIGHT][d + 1][j];
                    l += done[LEFT][i][d] * arc[LEFT][d][j];
                }
                done[RIGHT][i][j] = r * stop[x[i]][RIGHT][FAR], more[RIGHT][i][j] = r * go[x[i]][RIGHT][FAR];
                done[LEFT][i][j] = l * stop[x[j]][LEFT][FAR], more[LEFT][i][j] = l * go[x[j]][LEFT][FAR];
            }
        double total = 0;
        for (int h = 1; h <= n; h++) total += done[LEFT][1][h] * done[RIGHT][h][n] * root[x[h]];
        printf("%.9f\n", log(total));
    }
}
