//! Paths and tables of distances.

use meanwhile_study::data::{DataError, Format, PathFile};

fn parse(text: &str) -> Result<PathFile, DataError> {
    PathFile::parse("site.csv", text, &Format::new())
}

/// From a to b, b to a, a to c and c to a.
fn distances(text: &str) -> [f64; 4] {
    let site = parse(text).unwrap();
    [("a", "b"), ("b", "a"), ("a", "c"), ("c", "a")].map(|(from, to)| site.distance(from, to))
}

#[test]
fn a_list_gives_the_shortest_ways() {
    assert_eq!(distances("from,to,length\na,b,1\nb,c,2\na,c,9"), [1.0, 1.0, 3.0, 3.0]);
    let titled = "Site plan\n\nDistance (m);Origin;Destination\n1,5;a;b\n2;b;c";
    assert_eq!(distances(titled), [1.5, 1.5, 3.5, 3.5]);
}

#[test]
fn a_path_is_one_way_if_it_says_so_or_the_way_back_is_listed() {
    assert_eq!(distances("from,to,length\na,b,1\nb,a,4\nb,c,2"), [1.0, 4.0, 3.0, 6.0]);
    let ring = "from,to,length,one-way\na,b,1,yes\nb,c,2,TRUE\nc,a,4,";
    assert_eq!(distances(ring), [1.0, 6.0, 3.0, 4.0]);
}

#[test]
fn a_table_is_followed_directly_whatever_its_order() {
    for table in [
        ",a,b,c\na,0,1,9\nb,4,0,2\nc,7,2,0",
        "From;c;a;b\nb;2;4;-\nA;9;-;1\nc;-;7;2",
        "Metres\n,,a,b,c\n,a,,1,9\n,b,4,,2\n,c,7,2,",
        "\"a\",\"b\",\"c\"\n\"a\",0,1,9\n\"b\",4,0,2\n\"c\",7,2,0",
    ] {
        assert_eq!(distances(table), [1.0, 4.0, 9.0, 7.0], "{table}");
    }
    assert_eq!(distances(",a,b,c\na,0,1,inf\nb,4,0,2\nc,7,2,0")[2], f64::INFINITY);
    let ends = parse(",start,end\nstart,0,5\nend,6,0").unwrap();
    assert_eq!(ends.distance("end", "start"), 6.0);
}

#[test]
fn half_a_table_is_the_same_both_ways() {
    for half in [",a,b,c\na,0,1,9\nb,,0,2\nc,,,0", ",a,b,c\na\nb,1\nc,9,2"] {
        assert_eq!(distances(half), [1.0, 1.0, 9.0, 9.0], "{half}");
    }
}

#[test]
fn mistakes_are_named() {
    for (text, complaint) in [
        ("from,to,length\na,b,-1", "row 2, column \"length\": \"-1\" is negative"),
        ("from,to,length\na,b,1\na,b,2", "has a path from \"a\" in row 2 too"),
        ("from,to,length\na,Ward,1\nward,c,2", "\"ward\" is \"Ward\" above"),
        ("from,to,length\na,,1", "needs a place"),
        ("from,to,cost\na,b,1", "no column is named \"length\""),
        ("from,to,length,one way\na,b,1,up", "is not a known choice"),
        ("place,size\na,1", "needs the columns \"from\", \"to\" and \"length\""),
        (",a,b,c\na,0,1,\nb,4,0,2\nc,7,2,0", "column \"c\": the empty cell needs a distance"),
        (",a,b\na,0,1\nd,4,0", "\"d\" has no column"),
        (",a,b,c\na,0,1,2\nb,4,0,2", "column \"c\": has no row of its own"),
        (",a,a\na,0,1\na,4,0", "has a row above too"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.contains(complaint), "{error}");
    }
}

#[test]
fn a_column_that_may_give_directions_is_never_passed_over() {
    assert_eq!(distances("from,to,length,One-way?\na,b,1,yes\nb,c,2,\nc,a,4,")[1], 6.0);
    assert_eq!(distances("from,to,length,note\na,b,1,the long way\nb,c,2,")[1], 1.0);
    for (heading, cell) in
        [("direction", "N"), ("two way", "0"), ("one wya", "Yes"), ("kind", "one-way")]
    {
        let error = parse(&format!("from,to,length,{heading}\na,b,1,{cell}")).unwrap_err();
        assert!(error.to_string().contains("may give the paths' directions"), "{error}");
    }
}
