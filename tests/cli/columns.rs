//! Which columns of a table are taken for the ends and the weight, at the size of a sample and beyond.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::*;

/// One row of a made-up table.
struct Row {
    number: u32,
    /// Two different nodes.
    ends: [u32; 2],
    /// Unrelated numbers below 1,000.
    noise: [u32; 2],
}

/// A kind of table: its header, how it spells a row, and the flags that read it rightly.
type Kind = (&'static str, fn(&Row) -> String, &'static str);

/// Writes a table, and tells whether it is read as the flags would read it. An error must name those flags.
fn is_read_unaided((header, spell, flags): Kind, rows: u32, nodes: u32) -> bool {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(rows.into());
    let mut text = header.to_owned();
    for number in 0..rows {
        let source = random.random_range(0..nodes);
        let ends = [source, (source + random.random_range(1..nodes)) % nodes];
        text += &(spell(&Row { number, ends, noise: [(); 2].map(|()| random.random_range(0..1000)) }) + "\n");
    }
    let sandbox = Sandbox::with("g", &text);
    let about = format!("{rows} rows of {nodes} nodes: {}", &text[..text.len().min(200)]);
    let result = sandbox.command("convert g -o guessed.ocg --quiet").output().unwrap();
    if !result.status.success() {
        let error = String::from_utf8_lossy(&result.stderr);
        assert!(error.contains(flags.split(" --weight").next().unwrap()), "{about}{error}");
        return false;
    }
    sandbox.run(&format!("convert g {flags} -o right.ocg"));
    assert!(sandbox.read("guessed.ocg") == sandbox.read("right.ocg"), "{about}");
    true
}

/// Small and dense, larger than the sample, and so sparse that the sample shares no values.
const SIZES: [(u32, u32); 4] = [(12, 6), (300, 100), (5000, 3000), (5000, 50_000_000)];

#[test]
fn ends_are_found_wherever_they_stand() {
    let kinds: [Kind; 10] = [
        ("", |row| format!("Q{}\tP{}\tQ{}", row.ends[0], row.noise[0] % 3, row.ends[1]), "--source 1 --target 3"),
        ("", |row| format!("n{} {} n{}", row.ends[0], row.noise[0] + 1, row.ends[1]), "--source 1 --target 3"),
        ("", |row| format!("{},n{},n{}", row.number, row.ends[0], row.ends[1]), "--source 2 --target 3 --weight none"),
        ("", |row| format!("0.{}1 {} {}", row.noise[0], row.ends[0], row.ends[1]), "--source 2 --target 3"),
        (
            "",
            |row| format!("{} {} {}", 1_600_000_000 + row.noise[0], row.ends[0], row.ends[1]),
            "--source 2 --target 3",
        ),
        (
            "",
            |row| format!("2020-01-{:02},n{},n{}", row.noise[0] % 28 + 1, row.ends[0], row.ends[1]),
            "--source 2 --target 3",
        ),
        ("V1,V2,V3\n", |row| format!("n{},knows,n{}", row.ends[0], row.ends[1]), "--source 1 --target 3"),
        ("PAYER,PAYEE\n", |row| format!("n{},n{}", row.ends[0], row.ends[1]), "--header yes"),
        (
            "#payer\tpayee\tp_value\n",
            |row| format!("n{}\tn{}\t0.{}1", row.ends[0], row.ends[1], row.noise[0]),
            "--header yes --weight none",
        ),
        (
            "Pair,Symbol A,Symbol B,count\n",
            |row| format!("{},{},{},1", 7 + 3 * row.number, row.ends[0], row.ends[1]),
            "--source 2 --target 3",
        ),
    ];
    for kind in kinds {
        for (rows, nodes) in SIZES {
            assert!(is_read_unaided(kind, rows, nodes), "{} {rows}", kind.2);
        }
    }
}

#[test]
fn numbers_that_speak_against_the_guess_are_refused_with_the_right_flags() {
    let kinds: [Kind; 4] = [
        ("", |row| format!("{},{},{}", row.number, row.ends[0], row.ends[1]), "--source 2 --target 3"),
        ("", |row| format!("{} knows {}", row.ends[0], row.ends[1]), "--source 1 --target 3"),
        ("", |row| format!("user{}\trated\tfilm{}", row.ends[0] % 50, row.ends[1]), "--source 1 --target 3"),
        ("", |row| format!("n{} n{} 1e-{}", row.ends[0], row.ends[1], row.noise[0] % 200), "--weight none"),
    ];
    for kind in kinds {
        for (rows, nodes) in SIZES.into_iter().skip(1) {
            assert!(!is_read_unaided(kind, rows, nodes), "{} {rows}", kind.2);
        }
    }
}

#[test]
fn bipartite_lists_stars_and_trees_keep_their_meaning() {
    const FIRST_TWO: &str = "--source 1 --target 2";
    let kinds: [Kind; 15] = [
        ("", |row| format!("hub leaf{} {}", row.number, ["friend", "foe"][row.noise[0] as usize % 2]), FIRST_TWO),
        (
            "",
            |row| format!("p{} team{} {}", row.number, row.ends[0] % 4, ["cook", "host"][row.noise[0] as usize % 2]),
            FIRST_TWO,
        ),
        (
            "",
            |row| format!("{} {} {}", row.number + 1, row.ends[0] % (row.number + 1), row.noise[0] % 30 + 1),
            FIRST_TWO,
        ),
        ("", |row| format!("u{} film{} {}", row.ends[0], row.ends[1] % 20, row.noise[0] % 5 + 1), FIRST_TWO),
        ("", |row| format!("{} {} {}", row.ends[0], 1000 + row.ends[1] % 20, row.noise[0] % 5 + 1), FIRST_TWO),
        ("", |row| format!("{} fruit{} {}", row.ends[0], row.ends[1] % 20, row.noise[0] % 5 + 1), FIRST_TWO),
        ("", |row| format!("{} {} {} {}", row.ends[0], row.ends[1], row.noise[0], row.noise[1]), FIRST_TWO),
        ("", |row| format!("0 {} {}", row.number + 1, row.noise[0] % 9 + 1), FIRST_TWO),
        ("", |row| format!("{} 0 {}", row.number + 1, row.noise[0] % 9 + 1), FIRST_TWO),
        ("", |row| format!("hub leaf{} 0.{}1", row.number, row.noise[0]), FIRST_TWO),
        ("", |row| format!("leaf{} hub member", row.number), FIRST_TWO),
        ("", |row| format!("{} {} {}", row.number + 1, row.number / 2, row.noise[0] % 9 + 1), FIRST_TWO),
        ("", |row| format!("{} {} {}", row.number / 3, row.number + 1, row.noise[0] + 1), FIRST_TWO),
        ("id,boss,name\n", |row| format!("{},{},p{}", row.number + 1, row.number / 2, row.number), FIRST_TWO),
        (
            "buyer,shop,home,place,n\n",
            |row| format!("p{},s{},c{},c{},1", row.ends[0], row.ends[1], row.noise[0] % 4, row.noise[1] % 4),
            FIRST_TWO,
        ),
    ];
    for kind in kinds {
        for (rows, nodes) in SIZES {
            assert!(
                is_read_unaided(kind, rows, nodes),
                "{} {rows}",
                (kind.1)(&Row { number: 0, ends: [1, 2], noise: [3, 4] })
            );
        }
    }
}

#[test]
fn empty_rows_trailing_separators_and_decomposed_accents_change_no_table() {
    let sandbox = Sandbox::with("g", "Zo\u{eb} bo\nbo cy\n");
    sandbox.write("names.csv", "id,name\nZoe\u{308},z\nbo,b\ncy,c\n,\n,\n");
    assert!(sandbox.run("export g --labels names.csv -o -").stdout.ends_with("b\tc\nb\tz\n"));
    sandbox.write("texts.csv", "node,text\nZoe\u{308},poet\nbo,smith\ncy,cook\n");
    assert_eq!(sandbox.json("index g --text texts.csv -o g.ocs")["nodes"], 3);
    sandbox.write("matrix.csv", ",ann,bo,cy,\nann,0,2,0,\nbo,2,0,3,\ncy,0,3,0,\n");
    assert!(sandbox.run("export matrix.csv -o -").stdout.ends_with("ann\tbo\t2\nbo\tcy\t3\n"));
}

#[test]
fn the_nodes_of_a_clustering_may_be_in_a_column_that_the_header_lacks() {
    let sandbox = Sandbox::with("g", "ann bo\nbo cy\n");
    sandbox.write("c", "day\tsize\tcluster\n1\t5\tx\t0\tann\n1\t6\tx\t0\tbo\n2\t7\ty\t0\tcy\n");
    let finished = sandbox.run("evaluate g c");
    assert!(finished.stderr.contains("nodes are in column 5"), "{}", finished.stderr);
}

#[test]
fn a_list_of_ids_that_opens_like_json_reads_back() {
    let sandbox = Sandbox::with("g", "source,target\n[[Page]],ann\nann,bo\n");
    sandbox.run("export g -o g.graph --write-ids ids");
    assert_eq!(sandbox.text("ids"), "\"[[Page]]\"\nann\nbo\n");
    assert!(sandbox.run("cluster g.graph --labels ids").stdout.contains("\n[[Page]]\t0\n"));
}
