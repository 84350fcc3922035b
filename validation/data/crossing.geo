// Four fractures that cross in 20 × 12 m of rock, on triangles of 1 m.
// gmsh -2 crossing.geo -format msh22
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 20, 12};
ends[] = {0, 4, 15, 4,  3, 8, 20, 8,  6, 1, 6, 11,  13, 2, 13, 10};
For k In {0:3}
  Point(10 + 2 * k) = {ends[4 * k], ends[4 * k + 1], 0};
  Point(11 + 2 * k) = {ends[4 * k + 2], ends[4 * k + 3], 0};
  Line(10 + k) = {10 + 2 * k, 11 + 2 * k};
EndFor
BooleanFragments{Surface{1}; Delete;}{Curve{10:13}; Delete;}
MeshSize{PointsOf{Curve{:};}} = 1;
Mesh.Algorithm = 5; // Delaunay: the least regular.
Physical Surface("domain") = Surface{:};
Physical Curve("level") = {Curve In BoundingBox{-1, 3.9, -1, 21, 4.1, 1}, Curve In BoundingBox{-1, 7.9, -1, 21, 8.1, 1}};
Physical Curve("steep") = {Curve In BoundingBox{5.9, -1, -1, 6.1, 13, 1}, Curve In BoundingBox{12.9, -1, -1, 13.1, 13, 1}};
Physical Curve("left") = Curve In BoundingBox{-0.1, -1, -1, 0.1, 13, 1};
Physical Curve("right") = Curve In BoundingBox{19.9, -1, -1, 20.1, 13, 1};
