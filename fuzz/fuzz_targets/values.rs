//! See [`fissura_fuzz::values`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fissura_fuzz::values(bytes);
});
