//! See [`fissura_fuzz::checkpoint`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fissura_fuzz::checkpoint(bytes);
});
