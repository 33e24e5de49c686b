0 1 hérons
1 2 pêchent 0.25
2
