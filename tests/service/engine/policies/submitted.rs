//! A file in a marked queue is also an Answer, whose row more people see than may have its bytes.

use super::world::World;
use crate::harness::Client;

const SECRET: &str = "bittern";

#[test]
fn a_marked_file_shows_neither_as_a_stream_a_preview_nor_a_search_hit() {
    let world = World::stage();
    let (queue, file) = (world.marked_queue(), world.file(world.hidden.project, "essay", SECRET));
    let submission = world.submit(queue, file, world.crew, &[]);
    let task = world.server.admin().read(&format!("Submissions({submission})/ScoringTask"));
    let answer = format!("Answers(QuestionID=1,ResultID={},BlockNumber=1,Occurrence=1)", task["ResultID"]);
    let stream = |client: &Client| client.get(&format!("{answer}/$value"));

    let (scorer, reporter) = (world.server.role("scorer"), world.server.role("reporter"));
    for client in [&scorer, &reporter] {
        stream(client).refused(403, "Forbidden");
        for root in ["odata", "deliveryodata", "odatav2"] {
            assert!(!client.on(root).get("Answers").expect(200).text().contains(SECRET), "{root}");
        }
        for set in ["Answers", "ScoringTasks"] {
            assert!(client.rows(&format!("{set}?$search={SECRET}")).is_empty(), "{set}");
        }
    }
    stream(&world.server.role("participant")).refused(404, "NotFound");

    world.grant_on_queue(queue, &[scorer.id, reporter.id], &["READ_PRIVATE_SUBMISSION"]);
    assert_eq!(stream(&scorer).expect(200).text(), SECRET);
    stream(&reporter).refused(403, "Forbidden");
}
