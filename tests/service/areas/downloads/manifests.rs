use super::*;

/// The header first.
fn manifest(client: &Client) -> Vec<Vec<String>> {
    let text = &unzip(client, &package(client, json!({ "includeManifest": true })))["manifest.csv"];
    csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(text.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn rows_have_the_fields_then_every_key_with_derived_values_for_current_versions() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let project = project(&ann);
    bind(&ann, &project, json!({ "properties": { "RS": { "const": true }, "sites": { "const": [3, 1] } } }));
    let file = named_file(&ann, &project, "a.txt", "abc");
    annotate(&ann, &file, json!({ "old": ["STRING", ["x", "y,\"z"]] }));
    let later = "2030-02-01T00:00:00.000Z";
    repo.set_time(later);
    revise(&ann, &file, "");
    annotate(&ann, &file, json!({ "assay": ["STRING", ["genomic"]] }));
    try_add(&ann, [1, 2].map(|version| json!({ "fileEntityId": file["id"], "versionNumber": version })).into())
        .expect(200);

    let (user, url) = (ann.id, format!("{}{}/version", ann.root, entity_url(&file)));
    let (file, project) = (id(&file), id(&project));
    let expected = [
        "ID|name|versionNumber|contentType|dataFileSizeBytes|createdBy|createdOn|modifiedBy|modifiedOn|parentId|\
         synapseURL|dataFileMD5Hex|RS|assay|old|sites"
            .to_owned(),
        format!(
            "{file}|a.txt|1|text/plain|3|{user}|{NOW}|{user}|{NOW}|{project}|{url}/1|\
             900150983cd24fb0d6963f7d28e17f72|||[\"x\",\"y,\\\"z\"]|"
        ),
        format!(
            "{file}|a.txt|2|text/plain|0|{user}|{NOW}|{user}|{later}|{project}|{url}/2|\
             d41d8cd98f00b204e9800998ecf8427e|true|genomic||[3,1]"
        ),
    ];
    assert_eq!(Vec::from_iter(manifest(&ann).iter().map(|row| row.join("|"))), expected);
}

#[test]
fn text_cannot_run_as_a_formula_and_numbers_stay_numbers() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let file = named_file(&ann, &project(&ann), "=1+1", "");
    let annotations = json!({
        "a": ["STRING", ["@SUM(A1)"]],
        "b": ["LONG", ["-5"]],
        "c": ["DOUBLE", ["-0.5"]],
        "d": ["STRING", ["two\nlines"]],
        "e": ["TIMESTAMP_MS", ["86400000"]],
        "f": ["BOOLEAN", ["TRUE", "false"]],
        "g": ["STRING", []],
    });
    annotate(&ann, &file, annotations);
    add(&ann, &[&file]);
    let row = &manifest(&ann)[1];
    assert_eq!(row[1], "'=1+1");
    assert_eq!(row[12..], ["'@SUM(A1)", "-5", "-0.5", "two\nlines", "1970-01-02T00:00:00.000Z", "[true,false]", ""]);
}
