//! `$ref`, `$links` and `@odata.bind`.

use roxmltree::Document;
use serde_json::{Value, json};

use super::xml::{DATA, all};
use super::{each, get_with};
use crate::harness::demo::RESULT;
use crate::harness::{Client, Server};

#[track_caller]
fn children(client: &Client, group: i32) -> Value {
    each(&client.read(&format!("Groups({group})/SubGroups"))["value"], "ID")
}

fn to(url: &str) -> Value {
    json!({ "@odata.id": url })
}

#[test]
fn a_single_link_is_read_set_and_removed() {
    let server = Server::demo();
    let (admin, url) = (server.admin(), "Groups(105)/ParentGroup/$ref");
    admin.get(url).expect(204);
    admin.put(url, to("Groups(106)")).expect(204);
    assert_eq!(admin.read(url)["@odata.id"], format!("{}Groups(106)", admin.root));
    admin.put("Groups(102)/ParentGroup/$ref", admin.read(url)).expect(204);
    assert_eq!(children(&admin, 106), json!([102, 105]));
    admin.delete(url).expect(204);
    admin.delete(url).expect(204);
    assert_eq!(children(&admin, 106), json!([102]));
}

#[test]
fn members_are_added_and_removed_by_key_or_by_id() {
    let server = Server::demo();
    let (admin, url) = (server.admin(), "Groups(101)/SubGroups/$ref");
    admin.post(url, json!({ "@id": format!("{}Groups(105)", admin.root) })).expect(204);
    admin.post(url, to("/odata/12345/Groups(106)")).expect(204);
    admin.post(url, to("Groups(106)")).expect(204);
    assert_eq!(children(&admin, 101), json!([102, 103, 104, 105, 106]));

    admin.delete("Groups(101)/SubGroups(102)/$ref").expect(204);
    admin.delete(&format!("{url}?$id={}Groups(103)", admin.root)).expect(204);
    admin.delete(&format!("{url}?$id=../../Groups(104)")).expect(204);
    admin.delete("Groups(101)/SubGroups(102)/$ref").refused(404, "NotFound");
    admin.delete(&format!("{url}?$id=Groups(103)")).refused(404, "NotFound");
    let left = [105, 106].map(|id| format!("{}Groups({id})", admin.root));
    assert_eq!(each(&admin.read(url)["value"], "@odata.id"), json!(left));
    admin.get("Groups(102)").expect(200);
}

#[test]
fn a_whole_collection_of_links_is_replaced_or_emptied() {
    let server = Server::demo();
    let (admin, url) = (server.admin(), "Groups(101)/SubGroups/$ref");
    admin.put(url, json!({ "value": [to("Groups(105)"), to("Groups(101)")] })).refused(400, "InvalidValue");
    admin.put(url, to("Groups(105)")).refused(400, "InvalidBody");
    admin.put(url, json!({ "value": [{ "ID": 105 }] })).refused(400, "InvalidBody");
    assert_eq!(children(&admin, 101), json!([102, 103, 104]));

    admin.put(url, json!({ "value": [to("Groups(105)"), to("Groups(103)")] })).expect(204);
    assert_eq!(children(&admin, 101), json!([103, 105]));
    admin.put(url, json!({ "value": [] })).expect(204);
    assert_eq!(children(&admin, 101), json!([]));
    admin.post(url, to("Groups(102)")).expect(204);
    admin.delete(url).expect(204);
    assert_eq!(children(&admin, 101), json!([]));
}

#[test]
fn older_versions_use_links_in_json_and_xml() {
    let server = Server::demo();
    let (admin, url) = (server.admin(), "Groups(106)/$links/SubGroups");
    let (v3, v2) = (admin.on("deliveryodata"), admin.on("odatav2"));
    v3.post(url, json!({ "url": format!("{}Groups(102)", v3.root) })).expect(204);
    v2.put("Groups(103)/$links/ParentGroup", json!({ "uri": "Groups(106)" })).expect(204);
    v2.request("POST", url)
        .body("application/xml", format!(r#"<uri xmlns="{DATA}">Groups(104)</uri>"#))
        .send()
        .expect(204);
    assert_eq!(children(&admin, 106), json!([102, 103, 104]));

    v3.delete(&format!("{url}(102)")).expect(204);
    v2.delete("Groups(103)/$links/ParentGroup").expect(204);
    v3.delete(url).refused(400, "InvalidQuery");
    assert_eq!(v3.read(url)["value"], json!([{ "url": format!("{}Groups(104)", v3.root) }]));
    let last = format!("{}Groups(104)", v2.root);
    assert_eq!(v2.read(url)["d"]["results"], json!([{ "uri": last }]));
    let text = get_with(&v2, url, "Accept", "application/xml").text();
    let document = Document::parse(&text).unwrap();
    assert_eq!(all(document.root_element(), "uri").iter().map(|uri| uri.text().unwrap()).collect::<Vec<_>>(), [last]);
}

#[test]
fn an_update_binds_a_single_link_anew_and_adds_to_a_collection() {
    let server = Server::demo();
    let admin = server.admin();
    admin.patch("Groups(101)", json!({ "SubGroups@odata.bind": ["Groups(105)"] })).expect(204);
    admin.patch("Groups(102)", json!({ "ParentGroup@bind": "Groups(106)" })).expect(204);
    admin.patch("Groups(103)", json!({ "ParentGroup": to("Groups(106)") })).expect(204);
    admin.patch("Groups(104)", json!({ "ParentGroup": null })).expect(204);
    assert_eq!([children(&admin, 101), children(&admin, 106)], [json!([105]), json!([102, 103])]);
}

#[test]
fn links_to_entities_that_move_each_other_leave_every_one_true() {
    let server = Server::demo();
    let admin = server.admin();
    // Binding 101 moves its child 102 too, before 102 is bound itself.
    admin.patch("Groups(106)", json!({ "SubGroups@odata.bind": ["Groups(101)", "Groups(102)"] })).expect(204);
    assert_eq!([children(&admin, 106), children(&admin, 101)], [json!([101, 102]), json!([103, 104])]);
    assert_eq!(each(&admin.read("Groups")["value"], "RootGroupID"), json!([106, 106, 106, 106, 105, 106]));
}

#[test]
fn a_link_must_name_one_entity_of_the_right_set_under_this_root() {
    let server = Server::demo();
    let (admin, url) = (server.admin(), "Groups(105)/ParentGroup/$ref");
    let of_other_tenant = admin.root.replace("/12345/", "/other/") + "Groups(101)";
    for target in ["Groups(999)", "Groups", "Groups(101)/Name", RESULT, &of_other_tenant, "../../../Groups(101)"] {
        admin.put(url, to(target)).refused(400, "InvalidValue");
        admin.patch("Groups(105)", json!({ "ParentGroup@odata.bind": target })).refused(400, "InvalidValue");
    }
    server.role("scorer").put(url, to("Groups(101)")).refused(403, "Forbidden");
    admin.get(url).expect(204);
    admin.delete(&format!("{RESULT}/Assessment/$ref")).refused(400, "InvalidValue");
    admin.delete(&format!("{RESULT}/Answers/$ref")).refused(405, "MethodNotAllowed");
}
