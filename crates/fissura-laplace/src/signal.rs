//! How an input varies in time: straight lines and jumps, from 0 before time 0.

/// A rise at an even pace, or a jump if it takes no time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    /// When it begins.
    pub start: f64,
    /// When it is over.
    pub end: f64,
    /// By how much.
    pub rise: f64,
}

impl Change {
    /// A jump.
    pub fn jump(time: f64, rise: f64) -> Self {
        Self {
            start: time,
            end: time,
            rise,
        }
    }

    /// The part of it that has happened by this time, which is after its start.
    pub(crate) fn until(self, time: f64) -> Self {
        if time >= self.end {
            return self;
        }
        Self {
            end: time,
            rise: self.rise * (time - self.start) / (self.end - self.start),
            ..self
        }
    }
}

/// The sum of some changes, in the order of time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Signal(pub Vec<Change>);

impl Signal {
    /// From time 0 on.
    pub fn constant(value: f64) -> Self {
        Self::through([[0.0, value]])
    }

    /// Straight lines through `[time, value]` pairs in the order of time. It jumps to the first, and
    /// wherever a time is repeated.
    pub fn through(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let (mut changes, mut last) = (Vec::<Change>::new(), None);
        for [time, value] in points {
            let [start, from] = last.replace([time, value]).unwrap_or([time, 0.0]);
            match changes.last_mut() {
                Some(jump) if jump.start == time => jump.rise += value - from,
                _ => changes.push(Change {
                    start,
                    end: time,
                    rise: value - from,
                }),
            }
            changes.pop_if(|change| change.rise == 0.0);
        }
        Self(changes)
    }

    /// The changes that began before this time, as far as they have come.
    pub fn before(&self, time: f64) -> impl DoubleEndedIterator<Item = Change> {
        let count = self.0.partition_point(|change| change.start < time);
        self.0[..count].iter().map(move |change| change.until(time))
    }

    /// This signal before a time, and another from then on.
    #[must_use]
    pub fn spliced(&self, time: f64, later: &Self) -> Self {
        let level = |signal: &Self| signal.before(time).map(|change| change.rise).sum::<f64>();
        let mut changes: Vec<Change> = self.before(time).collect();
        let mut jump = level(later) - level(self);
        let mut future = Vec::new();
        for &change in later.0.iter().filter(|change| change.end >= time) {
            if change.start >= time && change.end == time {
                jump += change.rise;
            } else if change.start >= time {
                future.push(change);
            } else if change.end > time {
                future.push(Change {
                    start: time,
                    rise: change.rise - change.until(time).rise,
                    ..change
                });
            }
        }
        // Sums of the same changes may differ by round-off, which is no jump.
        if jump.abs() > 1e-13 * self.magnitude().max(later.magnitude()) {
            changes.push(Change::jump(time, jump));
        }
        changes.append(&mut future);
        Self(changes)
    }

    /// Every value that it takes at the end of a change.
    pub fn levels(&self) -> impl Iterator<Item = f64> {
        self.0.iter().scan(0.0, |level, change| {
            *level += change.rise;
            Some(*level)
        })
    }

    /// Its largest magnitude.
    pub fn magnitude(&self) -> f64 {
        self.levels().map(f64::abs).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spliced_signal_follows_the_first_and_then_the_second() {
        let first = Signal::through([[0.0, 1.0], [4.0, 3.0]]);
        let second = Signal::through([[0.0, 0.0], [1.0, 0.0], [5.0, 8.0], [5.0, -1.0]]);
        let spliced = first.spliced(2.0, &second);
        let value = |time| spliced.before(time).map(|change| change.rise).sum::<f64>();
        assert_eq!(
            [1.0, 2.0, 3.0, 5.0, 6.0].map(value),
            [1.5, 2.0, 4.0, 8.0, -1.0]
        );
    }
}
