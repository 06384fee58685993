// The string of mass.py, from Faust's mi library. K and Z are Tutti's 0.2 and 1e-6, converted to 48 kHz.
mi = library("mi.lib");
ba = library("basics.lib");

N = 100;
R = 44100 / 48000;
K = 0.2 * R * R;
Z = 1e-6 * R;
PLACE = 30;

strike = 0.1 * (1 - 1');
points = mi.ground(0), par(i, N, + : +(strike * (i + 1 == PLACE)) : mi.mass(1, 0, 0, 0)), mi.ground(0);
links = _, par(i, N, _ <: _, _), _ : par(i, N + 1, mi.springDamper(K, Z, 0, 0));
process = points ~ links : ba.selector(PLACE, N + 2);
