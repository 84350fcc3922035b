// One small model with what a reader can trip over: quads beside triangles, a reversed surface,
// an arc with its centre, an embedded curve in two groups, and a group that has only a number.
Point(1) = {0, 0, 0, 1};
Point(2) = {2, 0, 0, 1};
Point(3) = {5, 0, 0, 1};
Point(4) = {5, 2, 0, 1};
Point(5) = {4, 3, 0, 1};
Point(6) = {2, 3, 0, 1};
Point(7) = {0, 3, 0, 1};
Point(8) = {5, 3, 0, 1};
Point(9) = {2.7, 0.8, 0, 1};
Point(10) = {3.9, 1.7, 0, 1};

Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Circle(4) = {4, 8, 5};
Line(5) = {5, 6};
Line(6) = {6, 7};
Line(7) = {7, 1};
Line(8) = {2, 6};
Line(9) = {9, 10};
Transfinite Curve{1, 4, 6, 9} = 3;
Transfinite Curve{7, 8} = 4;

Curve Loop(1) = {1, 8, 6, 7};
Plane Surface(1) = {1};
Transfinite Surface{1};
Recombine Surface{1};
Curve Loop(2) = {8, -5, -4, -3, -2};
Plane Surface(2) = {2};
Curve{9} In Surface{2};

Physical Point("well", 11) = {10};
Physical Curve("joint", 12) = {9};
Physical Curve("all fractures", 13) = {8, -9};
Physical Curve(14) = {7};
Physical Surface("till", 15) = {1};
Physical Surface("granite", 16) = {2};
