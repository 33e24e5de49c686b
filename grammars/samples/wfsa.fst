0	1	the	0.1
0	1	<eps>	2.3
1	1	old	1.2
1	2	heron	0.4
2	0	<eps>	1.6
2	0.2
