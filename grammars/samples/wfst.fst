0	0	the	le	1.2
0	1	grey	<eps>	1.6
0	0	heron	héron	1.2
1	2	heron	héron	0
2	0	<eps>	gris	0
0	1.6
