#!/bin/sh
# Makes the committed meshes again from their sources. They were made with Gmsh 4.8.4.
set -eu
cd "$(dirname "$0")"

gmsh -2 -v 2 network.geo -o ../crates/fissura/examples/cases/network/network.msh

sample() {
    name=$1
    shift
    gmsh -2 -v 2 sample.geo "$@" -o "sample/$name.msh"
}
mkdir -p sample
sample 1 -format msh1
sample 2.2 -format msh22
sample 2.2-binary -format msh22 -bin
sample 2.2-parametric -format msh22 -save_parametric
sample 2.2-save-all -format msh22 -save_all
sample 2.2-second-order -format msh22 -order 2
sample 4.0 -format msh40
sample 4.1 -format msh41
sample 4.1-binary -format msh41 -bin
sample 4.1-parametric-binary -format msh41 -bin -save_parametric
sample 4.1-partitioned -format msh41 -part 3
sample 4.1-save-all -format msh41 -save_all
sample 4.1-third-order-binary -format msh41 -bin -order 3
