// One fracture through 40 × 6 m of rock, on triangles of 1 m.
// gmsh -2 single.geo -format msh22
Point(1) = {0, -3, 0, 1};  Point(2) = {40, -3, 0, 1}; Point(3) = {40, 0, 0, 1};
Point(4) = {40, 3, 0, 1};  Point(5) = {0, 3, 0, 1};   Point(6) = {0, 0, 0, 1};
For k In {1:6}
  Line(k) = {k, k % 6 + 1};
EndFor
Line(7) = {6, 3};
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
Curve{7} In Surface{1};
Mesh.Algorithm = 5; // Delaunay: the least regular.
Physical Surface("domain") = {1};
Physical Curve("joint") = {7};
Physical Curve("left") = {5, 6};
Physical Curve("right") = {2, 3};
Physical Point("mouth") = {6};
