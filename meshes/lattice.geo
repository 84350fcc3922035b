// A square of 100 m in equal quads, with a fracture every 10 m both ways.
// For another resolution: gmsh -2 -setnumber cells 100 lattice.geo
DefineConstant[ cells = 320 ]; // Along each side; a multiple of 10.

// The point, the lines leaving it and the block above it are all numbered from 1 + i + 11 j.
For j In {0 : 10}
  For i In {0 : 10}
    Point(1 + i + 11 * j) = {10 * i, 10 * j, 0};
  EndFor
EndFor
For across In {0 : 10}
  For along In {0 : 9}
    k = 1 + along + 11 * across;
    Line(k) = {k, k + 1};
    k = 1 + across + 11 * along;
    Line(200 + k) = {k, k + 11};
  EndFor
EndFor
For j In {0 : 9}
  For i In {0 : 9}
    k = 1 + i + 11 * j;
    Curve Loop(k) = {k, 200 + k + 1, -(k + 11), -(200 + k)};
    Plane Surface(k) = {k};
  EndFor
EndFor

Transfinite Curve{:} = cells / 10 + 1;
Transfinite Surface{:};
Recombine Surface{:};

left[] = {201 : 300 : 11};
right[] = {211 : 310 : 11};
fractures[] = Curve{:};
fractures[] -= {left[], right[], 1 : 10, 111 : 120};

Physical Surface("rock") = Surface{:};
Physical Curve("fractures") = {fractures[]};
Physical Curve("left") = {left[]};
Physical Curve("right") = {right[]};
