//! Sparse matrices with a symmetric pattern, nested dissection and a supernodal LU.
