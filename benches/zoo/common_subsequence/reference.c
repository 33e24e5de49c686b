/* The longest common subsequence of three strings, in two planes. Usage: reference DIR */
#include <stdio.h>
#include <string.h>
#define MAX 121
static double common[2][MAX][MAX];
static inline double max(double a, double b) { return a > b ? a : b; }
static FILE *in(const char *dir, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", dir, name);
    return fopen(path, "r");
}
int main(int argc, char **argv) {
    static char line[1 << 16];
    if (argc != 2) return 2;
    FILE *f = in(argv[1], "input.txt");
    while (fgets(line, sizeof line, f)) {
        int s[3][MAX], n[3] = {0, 0, 0}, side = 0;
        for (char *t = strtok(line, " \n"); t; t = strtok(NULL, " \n")) {
            if (*t == '|') side++;
            else s[side][n[side]++] = *t;
        }
        memset(common, 0, sizeof common);
        for (int i = 1; i <= n[0]; i++) {
            double(*now)[MAX] = common[i & 1], (*before)[MAX] = common[~i & 1];
            for (int j = 1; j <= n[1]; j++)
                for (int k = 1; k <= n[2]; k++) {
                    int same = s[0][i - 1] == s[1][j - 1] && s[1][j - 1] == s[2][k - 1];
                    now[j][k] = same ? before[j - 1][k - 1] + 1 : max(max(before[j][k], now[j - 1][k]), now[j][k - 1]);
                }
        }
        printf("%.9f\n", common[n[0] & 1][n[1]][n[2]]);
    }
}
