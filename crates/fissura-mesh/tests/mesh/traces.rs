//! Cleaning and triangulating traces, against plane geometry.

use fissura_mesh::traces::{Attribute, Domain, Fate, Mesher, Report, Trace};
use fissura_mesh::{Edges, Element, Mesh, Point};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

const BLOCK: [f64; 4] = [0.0, 0.0, 10.0, 9.0];

fn mesher(size: f64) -> Mesher {
    Mesher::new(size).domain(Domain::rectangle(BLOCK).unwrap())
}

fn members<'a>(mesh: &'a Mesh, name: &str) -> &'a [usize] {
    let group = mesh
        .groups()
        .iter()
        .find(|group| group.name() == Some(name));
    group.map_or(&[], |group| group.elements())
}

fn corners(mesh: &Mesh, element: usize) -> Vec<Point> {
    let nodes = mesh.elements()[element].nodes();
    nodes.iter().map(|&node| mesh.points()[node]).collect()
}

/// The length or area of a group.
fn measure(mesh: &Mesh, name: &str) -> f64 {
    let of = |&element: &usize| match corners(mesh, element)[..] {
        [a, b] => (b[0] - a[0]).hypot(b[1] - a[1]),
        [a, b, c] => 0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])),
        _ => f64::NAN,
    };
    members(mesh, name).iter().map(of).sum()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} for {expected}"
    );
}

fn fates(report: &Report) -> Vec<Fate> {
    report.traces.iter().map(|trace| trace.fate).collect()
}

fn distance_to(point: Point, a: Point, b: Point) -> f64 {
    let ([x, y], [u, v]) = (
        [point[0] - a[0], point[1] - a[1]],
        [b[0] - a[0], b[1] - a[1]],
    );
    let fraction = ((x * u + y * v) / (u * u + v * v)).clamp(0.0, 1.0);
    (x - fraction * u).hypot(y - fraction * v)
}

#[test]
fn junctions_loops_and_overlaps_each_have_a_fate() {
    let traces = [
        Trace::new([[0.0, 0.0], [8.0, 8.0]]),
        Trace::new([[5.0, 5.0], [2.0, 2.0]]),
        Trace::new([[7.0, 7.0], [8.5, 8.5]]),
        Trace::new([[3.0, 3.0], [3.0, 7.0]]),
        Trace::new([[3.0, 7.0], [1.0, 7.0]]),
        Trace::new([[4.0, 6.0], [13.0, 6.0]]),
        Trace::new([[6.0, 1.0], [9.0, 1.0], [9.0, 3.0], [6.0, 3.0], [6.0, 1.0]]),
        Trace::new([[11.0, 1.0], [14.0, 2.0]]),
        Trace::new([[1.0, 5.0], [1.0, 5.0]]),
    ];
    let (mesh, report) = mesher(0.7).mesh(&traces).unwrap();
    use Fate::*;
    let expected = [
        Kept, Duplicate, Merged, Kept, Kept, Clipped, Kept, Outside, Empty,
    ];
    assert_eq!(fates(&report), expected);
    assert_eq!(report.traces[1].merged_into, Some(0));
    assert_eq!(report.snaps, []);
    assert_near(measure(&mesh, "fractures"), 8.5 * 2f64.sqrt() + 22.0, 1e-12);
    assert_near(measure(&mesh, "domain"), 90.0, 1e-11);
    assert!(mesh.info().quality.smallest_angle.unwrap() > 17.0);
    assert!(mesh.info().quality.longest_edge <= 1.5 * 0.7);
}

#[test]
fn each_gap_that_is_closed_is_reported_and_the_others_stay_open() {
    for gap in [1e-3, 1e-6, 1e-9, 0.03] {
        let traces = [
            Trace::new([[1.0, 4.0], [10.0 - gap, 4.0]]),
            Trace::new([[5.3, 8.0], [5.3, 4.0 + gap]]),
            Trace::new([[2.0, 1.0], [4.0, 1.0], [3.0, 3.0], [3.0, 1.0 + gap]]),
        ];
        let (mesh, report) = mesher(0.8).snap(2e-3).mesh(&traces).unwrap();
        assert!(mesh.points().len() < 400);
        let pairs = report.snaps.iter().map(|snap| (snap.trace, snap.other));
        let closed = [(0, Some(1)), (0, None), (2, Some(2))];
        assert_eq!(Vec::from_iter(pairs), closed[..3 * usize::from(gap < 2e-3)]);
        (report.snaps.iter()).for_each(|snap| assert_near(snap.gap, gap, 1e-14));

        let is_at_tip = |point: &Point| distance_to(*point, [5.3, 4.0 + gap], [5.3, 5.0]) < 1e-12;
        let is_level = |ends: &[Point]| (ends[0][0] - ends[1][0]).abs() > 1e-6;
        let mut lines = members(&mesh, "fractures")
            .iter()
            .map(|&line| corners(&mesh, line));
        let is_joined = lines.any(|ends| is_level(&ends) && ends.iter().any(is_at_tip));
        assert_eq!(is_joined, gap < 2e-3);
    }
}

#[test]
fn shallow_crossings_and_close_parallels_cost_few_nodes() {
    let level = Trace::new([[0.5, 4.0], [9.5, 4.0]]);
    let alone = mesher(0.4).mesh(std::slice::from_ref(&level)).unwrap().0;
    for degrees in [1.0_f64, 0.1, 0.0] {
        let y = |x: f64| 4.001 + (x - 4.7) * degrees.to_radians().tan();
        let traces = [level.clone(), Trace::new([0.8, 9.3].map(|x| [x, y(x)]))];
        let (mesh, report) = mesher(0.4).mesh(&traces).unwrap();
        assert_eq!(fates(&report), [Fate::Kept; 2]);
        assert!(mesh.points().len() < alone.points().len() * 3 / 2);
        assert!(mesh.info().quality.largest_angle.unwrap() < 150.0);
    }
}

#[test]
fn the_widest_of_overlapping_traces_gives_its_attributes() {
    let trace = |x: [f64; 2], aperture, set: &str| Trace {
        parts: vec![x.map(|x| [x, 3.0]).to_vec()],
        attributes: vec![
            ("Aperture".to_owned(), Attribute::Number(aperture)),
            ("Set".to_owned(), Attribute::Text(set.to_owned())),
        ],
    };
    let traces = [
        trace([1.0, 6.0], 2e-4, "old"),
        trace([8.5, 4.0], 7e-4, "new"),
    ];
    let (mesh, _) = mesher(0.9).mesh(&traces).unwrap();
    for (group, length, aperture) in [("set_old", 3.0, 2e-4), ("set_new", 4.5, 7e-4)] {
        assert_near(measure(&mesh, group), length, 1e-12);
        let field = mesh.field("aperture").unwrap();
        assert!(
            members(&mesh, group)
                .iter()
                .all(|&line| field[line] == aperture)
        );
    }
}

#[test]
fn a_polygon_has_sides_by_their_normals_and_its_holes_apart() {
    let outline = vec![
        [0.0, 0.0],
        [0.0, 8.0],
        [5.0, 8.0],
        [5.0, 6.0],
        [11.0, 6.0],
        [11.0, 0.0],
    ];
    let hole = vec![[2.0, 2.0], [4.0, 2.0], [4.0, 5.0], [2.0, 5.0]];
    let mesher = Mesher::new(0.6).domain(Domain::polygon(vec![hole, outline]).unwrap());
    let traces = [Trace::new([[-1.0, 3.0], [12.0, 3.0]])];
    let (mesh, _) = mesher.mesh(&traces).unwrap();
    let names = [
        "domain",
        "left",
        "right",
        "bottom",
        "top",
        "holes",
        "fractures",
    ];
    for (name, expected) in names
        .into_iter()
        .zip([70.0, 8.0, 8.0, 11.0, 11.0, 10.0, 9.0])
    {
        assert_near(measure(&mesh, name), expected, 1e-11);
    }
    let (lines, _) = mesher.lines_only(true).mesh(&traces).unwrap();
    let places = |name| {
        Vec::from_iter(
            members(&lines, name)
                .iter()
                .flat_map(|&at| corners(&lines, at)),
        )
    };
    assert_eq!(places("left"), [[0.0, 3.0]]);
    assert_eq!(places("right"), [[11.0, 3.0]]);
    assert_eq!((places("holes").len(), lines.info().triangles), (2, 0));
}

#[test]
fn vertices_on_a_straight_line_are_dropped_and_the_others_keep_every_digit() {
    let [x, y] = [466_000.282_228_614_2, 6_691_582.099_214_151];
    let wobble = |k: i32| [x + 0.01 * f64::from(k), y + 1e-4 * f64::from(k % 2)];
    let bend = [x + 7.123_456_789, y + 3.987_654_321];
    let trace = Trace::new(Vec::from_iter((0..=600).map(wobble).chain([bend])));
    let (mesh, _) = Mesher::new(2.1).lines_only(true).mesh(&[trace]).unwrap();
    assert_eq!(mesh.info().lines, 3 + 2);
    assert!(mesh.points().contains(&bend) && mesh.points().contains(&[x, y]));
}

/// Knots of crossings, near copies, near misses and shallow angles, at every scale of gap.
fn awkward(dice: &mut Pcg64) -> Vec<Vec<Point>> {
    let mut uniform = || dice.next_u32() as f64 / f64::from(u32::MAX);
    let mut lines = vec![vec![[-1.0, 2.0], [7.0, 6.0]], vec![[0.0, 1.0], [0.0, 5.0]]];
    let hub = [10.0 * uniform(), 9.0 * uniform()];
    let scale = 10f64.powf(-1.0 - 5.0 * uniform());
    for _ in 0..40 {
        let gap = if uniform() < 0.7 {
            scale
        } else {
            10f64.powf(-12.0 * uniform())
        };
        let other = &lines[(uniform() * (lines.len() - 1) as f64) as usize];
        let (a, b, kind) = (other[0], other[1], (6.0 * uniform()) as u8);
        let [p, q] = [(); 2].map(|()| [12.0 * uniform() - 1.0, 11.0 * uniform() - 1.0]);
        let [s, t] = [uniform(), 1.3 * uniform()].map(|f| [0, 1].map(|k| a[k] + f * (b[k] - a[k])));
        let line = match kind {
            0 | 1 => vec![p, [0, 1].map(|k| 2.0 * hub[k] - p[k])],
            2 => vec![t, s],
            3 => vec![p, s, q],
            4 => vec![p, [10.0, q[1]], [10.0, 9.0]],
            _ => vec![p.map(f64::round), q.map(f64::round), a],
        };
        let shaken = line
            .iter()
            .map(|point| point.map(|x| x + gap * (uniform() - 0.5)));
        lines.push(shaken.collect());
    }
    lines
}

#[test]
fn awkward_networks_keep_their_area_and_lie_on_cell_edges() {
    let cases = std::env::var("FISSURA_CASES").map_or(150, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        let [x, y] = [[0.0, 0.0], [500_000.0, 7_000_000.0]][seed as usize % 2];
        let snap = [1.3e-3, 0.0, 0.04, 2e-4, 0.3][seed as usize % 5];
        let lines = awkward(&mut Pcg64::seed_from_u64(seed));
        let shift =
            |line: &Vec<Point>| Vec::from_iter(line.iter().map(|at| [at[0] + x, at[1] + y]));
        let traces: Vec<_> = lines.iter().map(shift).map(Trace::new).collect();
        let domain = Domain::rectangle([x, y, x + 10.0, y + 9.0]).unwrap();
        let meshed = Mesher::new(1.3).snap(snap).domain(domain).mesh(&traces);
        let (mesh, report) = meshed.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        println!("seed {seed}: {} nodes", mesh.points().len());

        assert!(mesh.points().len() < 30_000);
        assert_near(measure(&mesh, "domain"), 90.0, 1e-6);
        let edges = Edges::new(mesh.points().len(), mesh.elements());
        let sides = ["left", "right", "bottom", "top"].map(|side| members(&mesh, side).len());
        assert_eq!(edges.outer().count(), sides.iter().sum::<usize>());
        for element in mesh.elements() {
            assert!(!matches!(*element, Element::Line([a, b]) if edges.cells(a, b).is_empty()));
        }
        let total = report.traces.iter().map(|trace| trace.meshed_length).sum();
        assert_near(measure(&mesh, "fractures"), total, 1e-5);

        let fractures = members(&mesh, "fractures").iter();
        let fractures: Vec<_> = fractures.map(|&line| corners(&mesh, line)).collect();
        for pair in traces.iter().flat_map(|trace| trace.parts[0].windows(2)) {
            for fraction in [0.0, 0.31, 0.5, 0.83, 1.0] {
                let at = [0, 1].map(|k| pair[0][k] + fraction * (pair[1][k] - pair[0][k]));
                // A trace that enters by less than the snap distance counts as outside.
                let depth = (at[0] - x)
                    .min(x + 10.0 - at[0])
                    .min(at[1] - y)
                    .min(y + 9.0 - at[1]);
                let is_inside = depth > report.snap_distance;
                let is_near = |ends: &Vec<Point>| {
                    distance_to(at, ends[0], ends[1]) <= 4.0 * report.snap_distance
                };
                assert!(!is_inside || fractures.iter().any(is_near), "lost {at:?}");
            }
        }
    }
}

#[test]
fn unusable_values_are_refused() {
    let traces = [Trace::new([[1.0, 2.0], [7.0, 5.0]])];
    let refusal = |mesher: Mesher, traces: &[Trace]| mesher.mesh(traces).unwrap_err().to_string();
    // 90 / (0.866 × 1e-10)
    assert!(refusal(mesher(1e-5), &traces).contains("about 1.0e12 nodes"));
    for size in [0.0, -1.0, f64::NAN, f64::INFINITY, 1e-300] {
        assert!(refusal(mesher(size), &traces).contains("size"));
    }
    assert!(refusal(mesher(0.5).snap(0.4), &traces).contains("snap"));
    let far = [Trace::new([[21.0, 2.0], [27.0, 5.0]])];
    assert!(refusal(mesher(0.5), &far).contains("no trace lies in the domain"));
    let broken = [Trace::new([[f64::NAN, 2.0], [7.0, 5.0]])];
    assert!(refusal(mesher(0.5), &broken).contains("finite"));
}
