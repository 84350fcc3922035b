//! See [`fissura_fuzz::traces`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fissura_fuzz::traces(bytes);
});
