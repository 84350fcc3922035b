//! Each format of trace map, against the flow through two fractures in series.

use shapefile::dbase::{FieldValue, Record, TableWriterBuilder};

use crate::support::{Scratch, assert_close};

const CASE: &str = r#"
[mesh]
traces = "map.txt"
size = 1.5
[fracture.fractures]
aperture = { field = "aperture" }
conductivity = 0.7
[boundary.left]
head = 3
[boundary.right]
head = 1
"#;

/// Lengths 5 and 13, with apertures 0.02 and 0.05.
const FLOW: f64 = 0.7 * 2.0 / (5.0 / 0.02 + 13.0 / 0.05);

const CSV: &str = "FID,START_X,START_Y,END_X,END_Y,APERTURE,Set
1,466000.5,6691000,466004.5,6691003,0.02,Süd
2,466004.5,6691003,466016.5,6691008,0.05,2
";

const GEOJSON: &str = r#"{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"aperture": 0.02, "set": "Süd"},
 "geometry": {"type": "LineString", "coordinates": [[0, 0, 9], [4, 3, 9]]}},
{"type": "Feature", "properties": null, "geometry": null},
{"type": "Feature", "properties": {"aperture": "0.05", "set": 2},
 "geometry": {"type": "MultiLineString", "coordinates": [[[4, 3], [10, 5.5]], [[16, 8], [10, 5.5]]]}}]}"#;

fn with_map(map: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::with_case(CASE);
    scratch.write("map.txt", map);
    scratch
}

#[track_caller]
fn assert_flow(scratch: &Scratch, overrides: &[&str], flow: f64) {
    scratch.run(overrides).expect(0, &[]);
    assert_close(scratch.last("boundaries.csv", "left.water"), flow, 1e-9);
}

const BY_SET: &str = r#"fracture.fractures.group=["set_Süd", "set_2"]"#;

#[test]
fn every_text_format_gives_the_same_flow_and_groups() {
    let maps: [Vec<u8>; 9] = [
        CSV.into(),
        GEOJSON.into(),
        format!("\u{FEFF}Joints\r{}", CSV.replace('\n', "\r")).into(),
        CSV.replace(',', ";").replace('.', ",").into(),
        CSV.chars().map(|letter| letter as u8).collect(),
        (CSV.replace(',', "\t")
            .encode_utf16()
            .flat_map(u16::to_le_bytes))
        .collect(),
        "set,WKT,aperture,note\nSüd,\"LINESTRING (0 0, 4 3)\",0.02,\"open, wet\"\n\
         2,MultiLineString Z ((4 3 1, 16 8 1)),0.05\n2,LINESTRING EMPTY,0.01"
            .into(),
        "aperture x1(cm) x2(cm) y1(m) y2(m) set\n0.02 0 400 0 3 Süd\n0.05 400 1600 3 8 2".into(),
        "id,x,y,aperture,set\na,0,0,0.02,Süd\na,4,3\nb,4,3,0.05,2\nb,16,8".into(),
    ];
    for map in maps {
        println!("{}", String::from_utf8_lossy(&map));
        assert_flow(&with_map(map), &[BY_SET], FLOW);
    }
}

#[test]
fn maps_without_a_header_are_polylines() {
    for map in [
        "0\t0\t4\t3\t10\t5.5\t\t\r10\t5.5\t16\t8\t\t\t\t\r",
        " 0 0  4 3\n 4 3 16 8\n",
        "1,0,0,4,3\n2,4,3,16,8\n",
        "LINESTRING(0 0,4 3,16 8)",
    ] {
        let flow = 0.7 * 2.0 * 0.04 / 18.0;
        assert_flow(&with_map(map), &["fracture.fractures.aperture=0.04"], flow);
    }
}

#[test]
fn a_shapefile_brings_its_attributes_and_its_system() {
    let scratch = Scratch::with_case(&CASE.replace("map.txt", "map.shp"));
    let table = TableWriterBuilder::new()
        .add_numeric_field("APERTURE".try_into().unwrap(), 12, 5)
        .add_character_field("SET".try_into().unwrap(), 9);
    let mut writer = shapefile::Writer::from_path(scratch.path("map.shp"), table).unwrap();
    let points = [(0.0, 0.0), (4.0, 3.0), (16.0, 8.0)].map(|(x, y)| shapefile::Point::new(x, y));
    for (ends, (aperture, set)) in points.windows(2).zip([(0.02, "Süd"), (0.05, "2")]) {
        let mut record = Record::default();
        record.insert("APERTURE".into(), FieldValue::Numeric(Some(aperture)));
        record.insert("SET".into(), FieldValue::Character(Some(set.into())));
        let line = shapefile::Polyline::new(ends.to_vec());
        writer.write_shape_and_record(&line, &record).unwrap();
    }
    drop(writer);
    assert_flow(&scratch, &[BY_SET], FLOW);

    for name in ["map.shp", "map.dbf"] {
        let whole = std::fs::read(scratch.path(name)).unwrap();
        for place in (0..whole.len()).step_by(3) {
            for byte in [0, 0x7F, 0xFF] {
                scratch.write(
                    name,
                    [&whole[..place], &[byte], &whole[place + 1..]].concat(),
                );
                // Damage may go unnoticed, but it must not bring the program down.
                let _ = fissura::Case::load(scratch.path("case.toml"));
            }
        }
        scratch.write(name, &whole[..whole.len() - 9]);
        scratch
            .run(&[])
            .expect(2, &[name, "export the layer again"]);
        scratch.write(name, whole);
    }
    scratch.write("map.prj", r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984"]]"#);
    scratch.run(&[]).expect(2, &["longitude and latitude"]);
}

#[test]
fn degrees_are_refused_and_small_lengths_are_not() {
    let line = r#""type": "LineString", "coordinates""#;
    let system = r#""crs": {"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}"#;
    let constant = "fracture.fractures.aperture=0.04";
    for map in [
        &format!("{{{line}: [[26.3811, 60.3592], [26.3819, 60.3597]]}}"),
        &format!("{{{system}, {line}: [[0, 1], [3, 5]]}}"),
        "lon1,lat1,lon2,lat2\n0,1,3,5",
        "-37.6412 -5.5331 -37.6401 -5.5322",
        "SRID=4326;LINESTRING(0 1, 3 5)",
    ] {
        let scratch = with_map(map);
        (scratch.run(&[constant])).expect(2, &["longitude and latitude", "projected system"]);
        (scratch.run(&[constant, "mesh.projected=true"])).expect(0, &[]);
    }
    assert_flow(&with_map("0 0.5 1 0.5"), &[constant], 0.7 * 2.0 * 0.04);
}

#[test]
fn a_bad_map_is_refused_with_its_line() {
    for (map, phrase) in [
        ("x1,y1,x2,y2\n0,0,4,3\n4,3,n/a,8", "map.txt:3: `n/a`"),
        ("0 0 4 3 0.02\n4 3 16 8 0.05", "add a header"),
        (
            "a,b,c,d,e,f\n1,0,0,4,3,0.02",
            "which columns are coordinates",
        ),
        ("LINESTRING (0 0, 4 3)\nLINESTRING (4 3, 16", "map.txt:2"),
        (&GEOJSON[..150], "not valid JSON"),
        ("", "no lines"),
    ] {
        with_map(map).run(&[]).expect(2, &[phrase]);
    }
}

#[test]
fn the_unit_in_an_attributes_name_converts_it() {
    for name in ["aperture (mm)", "aperture_mm"] {
        let scratch = with_map(format!("x1,y1,x2,y2,{name}\n0,0,4,3,20\n4,3,16,8,50"));
        for unit in ["", ", unit='mm'"] {
            let aperture = format!("fracture.fractures.aperture={{field='{name}'{unit}}}");
            assert_flow(&scratch, &[&aperture], FLOW);
        }
    }
}

#[test]
fn a_map_that_could_be_misread_is_refused_or_warned_of() {
    for (map, status, cause) in [
        ("x1 (cm),y1,x2,y2\n0,0,4,3", 2, "others have none"),
        (
            "id,x,y\n1,0,0\n2,1,2\n2,2,2\n1,4,3",
            2,
            "sort the rows by trace",
        ),
        ("id,x1,y1,x2,y2\n1,0,0,4,3\nTotal,0,0,4,3", 2, "sums up"),
        ("id,x1,y1,x2,y2\n#1,0,3,4,0\nF2,0,0,4,3", 0, "part of an id"),
        ("x,y\n0,0\n4,3\n\n0,2\n4,1", 0, "one line"),
    ] {
        with_map(map)
            .run(&["fracture.fractures.aperture=0.01"])
            .expect(status, &[cause]);
    }
}
