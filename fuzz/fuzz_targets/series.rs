//! See [`fissura_fuzz::series`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fissura_fuzz::series(bytes);
});
