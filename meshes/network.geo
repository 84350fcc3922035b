// A synthetic block of 100 m by 60 m, cut by 26 fractures in two sets.
// For a finer mesh: gmsh -2 -setnumber size 0.5 network.geo
SetFactory("OpenCASCADE");
DefineConstant[ size = 2.1 ];
width = 100;
height = 60;

// Each row is a trace: x and y of one end, then of the other.
traces[] = {
  // About 17 degrees from the x axis.
   54.2,   9.8,  85.2,  14.9,
    5.9,  16.9,  43.7,  35.7,
   37.9,  22.5,  79.1,  38.0,
   71.4,  44.5, 100.0,  51.0,
    0.0,  35.4,  42.4,  51.3,
   51.4,  18.1,  81.1,  25.8,
    8.5,   2.1,  37.0,  10.5,
   41.5,   0.0,  88.7,  10.5,
   47.1,  22.2,  85.3,  31.9,
    0.0,  50.7,  30.4,  54.1,
   50.2,  42.5, 100.0,  58.3,
   75.7,   1.9, 100.0,   6.9,
   14.2,  35.6,  67.3,  57.9,
  // About 118 degrees.
   48.0,   3.0,  35.9,  34.5,
   19.8,  33.4,  12.7,  60.0,
  100.0,  44.7,  88.8,  60.0,
   25.2,  21.8,  22.0,  48.1,
   25.7,   3.6,  12.1,  32.2,
   62.8,  14.7,  46.4,  46.0,
   92.4,   0.0,  70.7,  32.0,
   94.4,  36.5,  82.9,  60.0,
   22.9,   0.0,   9.4,  22.4,
   66.8,  35.6,  55.2,  57.5,
   43.3,  41.7,  35.9,  60.0,
   69.3,   0.0,  45.5,  30.4,
   87.8,  35.2,  70.5,  60.0
};

Rectangle(1) = {0, 0, 0, width, height};
lines[] = {};
For k In {0 : #traces[] - 1 : 4}
  start = newp; Point(start) = {traces[k], traces[k + 1], 0};
  end = newp; Point(end) = {traces[k + 2], traces[k + 3], 0};
  line = newl; Line(line) = {start, end};
  lines[] += line;
EndFor

// Splits the traces where they cross and embeds them, so that rock and fractures share nodes.
BooleanFragments{ Surface{1}; Delete; }{ Curve{lines[]}; Delete; }

e = 1e-3;
left[] = Curve In BoundingBox{-e, -e, -e, e, height + e, e};
right[] = Curve In BoundingBox{width - e, -e, -e, width + e, height + e, e};
bottom[] = Curve In BoundingBox{-e, -e, -e, width + e, e, e};
top[] = Curve In BoundingBox{-e, height - e, -e, width + e, height + e, e};
fractures[] = Curve{:};
fractures[] -= {left[], right[], bottom[], top[]};

Physical Surface("rock", 1) = Surface{:};
Physical Curve("fractures", 2) = {fractures[]};
Physical Curve("left", 3) = {left[]};
Physical Curve("right", 4) = {right[]};
Physical Curve("bottom", 5) = {bottom[]};
Physical Curve("top", 6) = {top[]};

MeshSize{ Point{:} } = size;
