//! From a map of fracture traces to a mesh.
//!
//! [`Mesher::mesh`] clips [`Trace`]s to a [`Domain`], joins them where they cross or nearly
//! touch, and triangulates the rock between them. [`random_network`] makes traces from statistics.
//!
//! ```
//! use fissura_mesh::traces::{Domain, Fate, Mesher, Trace};
//!
//! let traces = [[[0.0, 0.0], [8.0, 8.0]], [[2.0, 2.0], [5.0, 5.0]]].map(Trace::new);
//! let domain = Domain::rectangle([0.0, 0.0, 9.0, 8.0])?;
//! let (mesh, report) = Mesher::new(0.5).domain(domain).mesh(&traces)?;
//! assert!(mesh.info().triangles > 0);
//! assert_eq!(report.traces[1].fate, Fate::Duplicate);
//! # Ok::<(), fissura_mesh::Error>(())
//! ```

mod assemble;
mod attributes;
mod delaunay;
mod domain;
#[cfg(feature = "trace-files")]
#[doc(hidden)]
pub mod files;
mod gaps;
mod graph;
mod noding;
mod random;
mod refine;
mod report;
mod segments;
mod simplify;
mod snaps;
mod triangulate;

pub use attributes::Attribute;
pub use domain::Domain;
pub use random::{Aperture, FractureSet, Lengths, random_network};
pub use report::{Fate, Outcome, Report};
pub use snaps::Snap;

use crate::geometry::{Bounds, describe, distance, round_off};
use crate::mesh::LARGEST_COORDINATE;
use crate::{Error, Mesh, Point};
use graph::Graph;
use segments::Segments;

/// A mesh of more nodes is a slip of the keyboard: with wall layers no computer would solve it.
const MOST_NODES: f64 = 1e7;

/// The default snap distance over the cell size.
const SNAP_PER_SIZE: f64 = 1e-3;

/// One mapped fracture.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    /// Its polylines. Most traces have one.
    pub parts: Vec<Vec<Point>>,
    /// What the map says of it, by name.
    pub attributes: Vec<(String, Attribute)>,
}

impl Trace {
    /// One polyline, with no attributes.
    pub fn new(points: impl Into<Vec<Point>>) -> Self {
        Self {
            parts: vec![points.into()],
            attributes: Vec::new(),
        }
    }

    /// The vertices of all its parts.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.parts.iter().flatten().copied()
    }

    /// The length of all its parts.
    pub fn length(&self) -> f64 {
        let pairs = self.parts.iter().flat_map(|part| part.windows(2));
        pairs.fold(0.0, |sum, pair| sum + distance(pair[0], pair[1]))
    }
}

/// How traces are to be meshed.
#[derive(Clone, Debug)]
pub struct Mesher {
    size: f64,
    snap: Option<f64>,
    domain: Option<Domain>,
    lines_only: bool,
    snaps_by_size: bool,
}

impl Mesher {
    /// For cells whose edges are about `size` long, and shorter where the traces call for it.
    pub fn new(size: f64) -> Self {
        Self {
            size,
            snap: None,
            domain: None,
            lines_only: false,
            snaps_by_size: false,
        }
    }

    /// Joins what lies closer than this. Default: a thousandth of the size. With
    /// [`lines_only`](Mesher::lines_only) the default closes no gap wider than the rounding of the
    /// coordinates, and leaves crossings where they are.
    pub fn snap(mut self, distance: f64) -> Self {
        self.snap = Some(distance);
        self
    }

    /// The ground to mesh. Default: the rectangle around the traces.
    pub fn domain(mut self, domain: Domain) -> Self {
        self.domain = Some(domain);
        self
    }

    /// Leaves the rock out. The sides are then groups of the points where fractures reach them.
    pub fn lines_only(mut self, lines_only: bool) -> Self {
        self.lines_only = lines_only;
        self
    }

    /// The mesher that checkpoints of format 1 were made with, if that is another.
    #[doc(hidden)]
    pub fn of_format_1(&self) -> Option<Self> {
        self.keeps_crossings().then(|| Self {
            snaps_by_size: true,
            ..self.clone()
        })
    }

    /// Triangles need room between the lines. Lines alone do not, and the length of a short and
    /// narrow piece between two crossings can decide the flow.
    fn keeps_crossings(&self) -> bool {
        self.lines_only && self.snap.is_none() && !self.snaps_by_size
    }

    /// The mesh, and what became of each trace.
    ///
    /// The groups are `domain`, `fractures`, `left`, `right`, `bottom`, `top`, `holes` and those
    /// of the [`Attribute`]s, less any that would be empty.
    ///
    /// # Errors
    /// If the size, the snap distance or a coordinate is unusable, no trace lies in the domain,
    /// or the mesh would have more than ten million nodes.
    pub fn mesh(&self, traces: &[Trace]) -> Result<(Mesh, Report), Error> {
        check_positive("the cell size", self.size)?;
        check_coordinates(traces.iter().flat_map(Trace::points))?;
        let domain = match &self.domain {
            Some(domain) => domain.clone(),
            None => self.extent_of(traces)?,
        };
        let size = self.size.min(domain.bounds().diagonal());
        let segments = Segments::new(traces, &domain, size);
        self.check_node_count(&domain, &segments)?;
        let reach = self.snap_distance(size, domain.bounds())?;

        let (mut graph, mut snap, mut to_rim) = (Graph::new(&segments), reach, reach);
        if self.keeps_crossings() {
            let bounds = domain.bounds();
            let least = noise(bounds).max(1e-10 * bounds.diagonal());
            snap = gaps::of_rounding(traces, bounds.diagonal())
                .max(least)
                .min(reach);
            // An outline that was not given is only as true as the outermost tip.
            to_rim = if self.domain.is_some() { snap } else { reach };
            noding::close_gaps(&mut graph, snap, to_rim);
            noding::connect(&mut graph, least.min(reach))?;
        } else {
            noding::connect(&mut graph, snap)?;
        }
        let cut = graph.clip(traces.len());
        let snaps = snaps::find(&graph, &segments, to_rim, size);
        graph.rank_owners(&attributes::apertures(traces));
        simplify::straighten(&mut graph, snap);
        if graph.edges.iter().all(|edge| edge.traces.is_empty()) {
            return Err(nothing_inside(traces, &domain));
        }
        let mut report = Report::new(traces, &graph, &segments, &cut, snaps, snap);
        if snap < reach {
            report.open_gaps = gaps::left_open(&graph, segments.origin, reach);
        }

        let rim = graph.rim();
        graph.subdivide(size);
        let triangles = match self.lines_only {
            true => Vec::new(),
            false => triangulate::fill(&mut graph, &rim, size, snap)?,
        };
        let mesh = assemble::mesh(&graph, &triangles, &rim, segments.origin, traces)?;
        Ok((mesh, report))
    }

    fn extent_of(&self, traces: &[Trace]) -> Result<Domain, Error> {
        let drawn = traces.iter().filter(|trace| trace.length() > 0.0);
        let Bounds { mut low, mut high } = Bounds::around(drawn.flat_map(Trace::points));
        if low[0] > high[0] {
            let remedy = "give at least one line of two different points";
            return Err(Error::new("no trace has any length", remedy));
        }
        let diagonal = distance(low, high);
        for axis in 0..2 {
            if high[axis] - low[axis] > SNAP_PER_SIZE * self.size.min(diagonal) {
                continue;
            } else if !self.lines_only {
                let cause = "the traces lie on one line, so their extent holds no rock";
                return Err(Error::new(cause, "give a `domain`"));
            }
            low[axis] -= diagonal;
            high[axis] += diagonal;
        }
        Domain::rectangle([low[0], low[1], high[0], high[1]])
    }

    fn check_node_count(&self, domain: &Domain, segments: &Segments) -> Result<(), Error> {
        let area = if self.lines_only { 0.0 } else { domain.area() };
        let (area, length) = (area / triangulate::ROW_SPACING, segments.length());
        let nodes = area / self.size / self.size + length / self.size;
        if nodes <= MOST_NODES {
            return Ok(());
        }
        let sensible = (area / 1e5).sqrt().max(length / 1e5);
        Err(Error::new(
            format!(
                "a size of {:?} would make about {nodes:.1e} nodes, and the limit is {MOST_NODES:e}",
                self.size
            ),
            format!("check its unit, or try a size near {sensible:.0e}"),
        ))
    }

    fn snap_distance(&self, size: f64, bounds: Bounds) -> Result<f64, Error> {
        let snap = self.snap.unwrap_or(SNAP_PER_SIZE * size);
        if !(0.0..=0.5 * size).contains(&snap) {
            return Err(Error::new(
                format!("the snap distance is {snap:?} for a size of {size:?}"),
                "give one from 0 to half the size",
            ));
        }
        let least = noise(bounds).max(1e-6 * size);
        if least > 0.1 * size {
            return Err(Error::new(
                format!("cells of {size:?} are too small for coordinates this large"),
                "move the map nearer to the origin",
            ));
        }
        Ok(snap.max(least))
    }
}

/// Across a narrower gap, rounding the coordinates would flatten cells.
fn noise(bounds: Bounds) -> f64 {
    2e3 * round_off(bounds.low).max(round_off(bounds.high))
}

fn check_positive(what: &str, value: f64) -> Result<(), Error> {
    if value > 0.0 && value.is_finite() {
        return Ok(());
    }
    let cause = format!("{what} is {value:?}");
    Err(Error::new(cause, "give a finite number above 0"))
}

fn check_coordinates(mut points: impl Iterator<Item = Point>) -> Result<(), Error> {
    match points.find(|point| !point.iter().all(|x| x.abs() < LARGEST_COORDINATE)) {
        None => Ok(()),
        Some(point) => Err(Error::new(
            format!("a vertex lies at {}", describe(point)),
            "give finite coordinates",
        )),
    }
}

fn nothing_inside(traces: &[Trace], domain: &Domain) -> Error {
    let span = |Bounds { low, high }| format!("{} to {}", describe(low), describe(high));
    let mapped = Bounds::around(traces.iter().flat_map(Trace::points));
    Error::new(
        format!(
            "no trace lies in the domain: the traces span {}, and the domain {}",
            span(mapped),
            span(domain.bounds())
        ),
        "give both in the same coordinate system",
    )
}
