0 1 herons hérons
0 1 otters loutres 0.5
1 2 fish pêchent 1.0
1 2 fish poisson 2.0
2
