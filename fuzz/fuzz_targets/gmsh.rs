//! See [`fissura_fuzz::gmsh`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fissura_fuzz::gmsh(bytes);
});
