//! Binary files that Gmsh does not write on a common machine, spelt out from the manual.

use fissura_mesh::Element;

/// Encodes words: `i` is an int, `s` a size, `d` a double; others are lines, with `_` for a space.
fn encode(words: &str, big_endian: bool, size_width: usize) -> Vec<u8> {
    let encode_word = |word: &str| {
        let (kind, number) = word.split_at(1);
        let mut bytes = match kind {
            "i" => number.parse::<i32>().unwrap().to_le_bytes().to_vec(),
            "s" => number.parse::<u64>().unwrap().to_le_bytes()[..size_width].to_vec(),
            "d" => number.parse::<f64>().unwrap().to_le_bytes().to_vec(),
            _ => return (word.replace('_', " ") + "\n").into_bytes(),
        };
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    words.split_whitespace().flat_map(encode_word).collect()
}

const TWO: &str = "$Nodes 3 i7 d0 d0 d0 i8 d4 d0 d0 i9 d1 d3 d0 $EndNodes
    $Elements 1 i2 i1 i2 i21 i5 i6 i7 i8 i9 $EndElements";

const FOUR_ZERO: &str = "$Entities s0 s0 s1 s0 i6 d0 d0 d0 d4 d3 d0 s1 i-5 s0 $EndEntities
    $Nodes s1 s3 i6 i2 i0 s3 i7 d0 d0 d0 i8 d4 d0 d0 i9 d1 d3 d0 $EndNodes
    $Elements s1 s1 i6 i2 i2 s1 i21 i7 i8 i9 $EndElements";

const FOUR_ONE: &str = "$Entities s0 s0 s1 s0 i6 d0 d0 d0 d4 d3 d0 s1 i-5 s0 $EndEntities
    $Nodes s1 s3 s7 s9 i2 i6 i0 s3 s7 s8 s9 d0 d0 d0 d4 d0 d0 d1 d3 d0 $EndNodes
    $Elements s1 s1 s21 s21 i2 i6 i2 s1 s21 s7 s8 s9 $EndElements";

#[test]
fn either_byte_order_and_either_width_is_read() {
    for (version, width, body) in [
        ("2.2", 8, TWO),
        ("4", 8, FOUR_ZERO),
        ("4.1", 8, FOUR_ONE),
        ("4.1", 4, FOUR_ONE),
    ] {
        let words = format!(
            "$MeshFormat {version}_1_{width} i1 $EndMeshFormat {body}
             $ElementData 1 \"width\" 1 0.0 3 0 1 1 i21 d0.25 $EndElementData"
        );
        for big_endian in [false, true] {
            let mesh = fissura_mesh::parse(&encode(&words, big_endian, width)).unwrap();
            assert_eq!(mesh.points(), [[0.0, 0.0], [4.0, 0.0], [1.0, 3.0]]);
            assert_eq!(mesh.elements(), [Element::Triangle([0, 1, 2])]);
            assert_eq!((mesh.node_tag(2), mesh.element_tag(0)), (9, 21));
            assert_eq!(mesh.groups()[0].tag(), Some(5));
            assert_eq!(mesh.field("width"), Some(&[0.25][..]));
        }
    }
}
