//! See [`fissura_fuzz::case`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fissura_fuzz::case(bytes);
});
