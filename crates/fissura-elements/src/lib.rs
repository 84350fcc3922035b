//! Quads, triangles and fracture lines: shapes, upstream weights and local matrices.
