//! A folder of tables as a database, and keys that are inferred or given.

use serde_json::json;

use crate::databases::database;
use crate::support::*;

/// Makes a sandbox with the folder `shop`, whose files are saved in several ways.
fn shop() -> Sandbox {
    let sandbox = Sandbox::new();
    let files = [
        ("customers.csv", "\u{feff}id;name;zip;password\r\n7;\"Ann; Lee\";01067;hush\r\n9;#1 Fan;10115;\r\n"),
        ("products.tsv", "Prices\t\t\ncode\ttitle\tprice\nTEA\tGreen tea\t2.50\nJAM\tPlum jam\tNA\n"),
        ("orders/year=2026/part-0.csv", "order_id,customer_id,product_code,quantity\n100,7.0,TEA,7\n"),
        ("orders/year=2026/part-1.csv", "order_id,customer_id,product_code,quantity\n101,9,JAM,9\n102,,JAM\n"),
        ("README.md", "A shop"),
    ];
    for (name, text) in files {
        sandbox.write(&format!("shop/{name}"), text);
    }
    sandbox
}

#[test]
fn different_tables_are_a_database_whose_keys_are_inferred_and_listed() {
    let sandbox = shop();
    let printed = sandbox.run("index shop -o s.ocs --json");
    assert_eq!(counts(&printed.json()), (7, 5));
    assert!(
        printed.stderr.contains("2 foreign keys: orders.customer_id=customers.id, orders.product_code=products.code;"),
        "{}",
        printed.stderr
    );
    let found = sandbox.json("search s.ocs products of ann lee");
    assert_eq!(found["answers"][0]["paths"][2], json!(["products:'TEA'", "orders:100", "customers:7"]));
    assert_eq!(found["nodes"]["customers:7"]["fields"], json!({ "id": 7, "name": "Ann; Lee", "zip": "01067" }));
    assert_eq!(found["nodes"]["orders:100"]["fields"], json!({ "order_id": 100, "quantity": 7, "year": 2026 }));
    assert_eq!(sandbox.json("search s.ocs fan")["answers"][0]["root"], "customers:9");
    assert_eq!(sandbox.files_in("."), ["s.ocs", "shop"]);
}

#[test]
fn a_table_of_one_column_keeps_its_blanks() {
    let sandbox = shop();
    sandbox.write("shop/towns.csv", "town name\nNew York\nSan Juan\n");
    sandbox.run("index shop -o s.ocs");
    assert_eq!(sandbox.json("search s.ocs york")["nodes"]["towns:1"]["fields"], json!({ "town name": "New York" }));
}

#[test]
fn versions_keep_their_zeros() {
    let sandbox = shop();
    sandbox.write("shop/apps.csv", "name,version,price\nolder,1.1,2.25\nnewer,1.10,2.50\n");
    sandbox.run("index shop -o s.ocs");
    let fields = json!({ "name": "newer", "version": "1.10", "price": 2.5 });
    assert_eq!(sandbox.json("search s.ocs newer")["nodes"]["apps:2"]["fields"], fields);
}

#[test]
fn keys_can_be_overruled() {
    let sandbox = shop();
    let edges = |flags: &str| counts(&sandbox.json(&format!("index shop -o s.ocs {flags}"))).1;
    assert_eq!(edges("--keys declared"), 0);
    assert_eq!(edges("--key orders.product_code="), 2);
    assert_eq!(edges("--keys declared --key ORDERS.quantity=customers.id"), 2);
    sandbox.fails(
        "index shop -o s.ocs --key orders.custmer_id=customers.id",
        2,
        "the nearest is \"orders.customer_id\"",
    );
    sandbox.fails("index shop -o s.ocs --key orders.quantity", 2, "is not CHILD.COLUMN=PARENT.COLUMN");
    sandbox.fails("index shop -o s.ocs --schema public", 2, "--schema does not apply");
}

#[test]
fn a_table_that_cannot_be_read_is_named() {
    let sandbox = shop();
    sandbox.write("shop/orders/year=2026/part-1.csv", "order_id,total\n101,9\n");
    sandbox.fails("index shop -o s.ocs", 1, "part-1.csv: its columns are not those of the other files");
    sandbox.write("shop/customers.csv", "id,name\n7,Ann\n8,Bo\n9,Lee, Cy\n");
    sandbox.fails("index shop -o s.ocs", 1, "customers.csv: line 4: 3 fields");
    sandbox.write("shop/customers.tsv", "id\tname\n");
    sandbox.fails("index shop -o s.ocs", 1, "would be the same table");
}

#[test]
fn the_files_of_a_graph_are_no_database() {
    let folders: [&[(&str, &str)]; 3] = [
        &[("a.csv", "ann,bo\nbo,cy\n"), ("b.csv", "cy,di\ndi,ed\n")],
        &[("part-0.csv", "source,target\n1,2\n2,3\n"), ("part-1.csv", "source,target\n3,4\n4,5\n")],
        &[("edges.csv", "source,target\n1,2\n2,3\n3,4\n4,5\n"), ("nodes.csv", "id,name,size\n1,a,1\n")],
    ];
    for files in folders {
        let sandbox = Sandbox::new();
        files.iter().for_each(|(name, text)| sandbox.write(&format!("g/{name}"), text));
        assert_eq!(counts(&sandbox.json("index g -o s.ocs")), (5, 4), "{files:?}");
    }
}

#[test]
fn sqlite_has_its_keys_inferred_if_it_declares_none_and_small_numbers_need_a_name() {
    let tables = "CREATE TABLE airport (faa TEXT, name TEXT); CREATE TABLE pilot (id INT, parent_id INT, rank INT);
        CREATE TABLE flight (origin TEXT, pilot_id INT, stops INT, gate_id INT);
        INSERT INTO airport VALUES ('AAA', 'a'), ('BBB', 'b'), ('CCC', 'c'), ('DDD', 'd');
        INSERT INTO pilot VALUES (1, NULL, 2), (2, 1, 1);
        INSERT INTO flight VALUES ('AAA', 1, 1, 1), ('BBB', 2, 2, 2), ('CCC', 1, 1, 1), ('DDD', 0, 2, 2), ('AAA', 2, 2, 2);";
    let notice = database(tables).run("info d.db").stderr;
    assert!(
        notice
            .contains("3 foreign keys: flight.origin=airport.faa, flight.pilot_id=pilot.id, pilot.parent_id=pilot.id;"),
        "{notice}"
    );
    let declaring = database(&format!(
        "{tables} CREATE TABLE note (airport REFERENCES airport (faa)); INSERT INTO note VALUES ('AAA')"
    ));
    assert_eq!(counts(&declaring.json("info d.db")).1, 1);
    assert_eq!(counts(&declaring.json("info d.db --keys inferred")).1, 11);
}
