//! A function's value with its derivative, for Newton's method.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WithSlope {
    pub value: f64,
    pub slope: f64,
}
