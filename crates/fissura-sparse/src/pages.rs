//! Memory for the factors.

use memmap2::MmapMut;
use std::ops::{Deref, DerefMut};
use std::sync::Mutex;

/// From this size on, a buffer asks for huge pages.
const LARGE_BYTES: usize = 4 << 20;

/// A slice of numbers, at first all zero. A large one lies in huge pages where the system offers
/// them, which spares the factorisation most page faults and each solve most address look-ups.
#[derive(Debug)]
pub(crate) enum Buffer {
    Heap(Vec<f64>),
    Mapped(MmapMut),
}

impl Buffer {
    pub fn zeros(length: usize) -> Self {
        let bytes = length * size_of::<f64>();
        if bytes >= LARGE_BYTES
            && let Ok(map) = MmapMut::map_anon(bytes)
        {
            // Only advice: if it is refused, ordinary pages serve.
            #[cfg(target_os = "linux")]
            let _ = map.advise(memmap2::Advice::HugePage);
            return Self::Mapped(map);
        }
        Self::Heap(vec![0.0; length])
    }
}

/// The buffer of factors that were dropped. The next ones overwrite it, which spares the system
/// clearing as many fresh pages.
#[derive(Debug, Default)]
pub(crate) struct Spare(Mutex<Option<Buffer>>);

impl Spare {
    pub fn take(&self, length: usize) -> Buffer {
        let kept = self.0.lock().ok().and_then(|mut kept| kept.take());
        kept.unwrap_or_else(|| Buffer::zeros(length))
    }

    pub fn keep(&self, buffer: Buffer) {
        if let Ok(mut kept) = self.0.lock() {
            *kept = Some(buffer);
        }
    }
}

impl Deref for Buffer {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped(map) => bytemuck::cast_slice(map),
        }
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped(map) => bytemuck::cast_slice_mut(map),
        }
    }
}
