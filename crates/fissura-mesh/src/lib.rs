//! Two-dimensional meshes with fracture lines, and Gmsh files.
