//! What wakes the worker.

use futures_util::FutureExt;

use super::lanes::Lanes;
use crate::base::shares::Requester;
use crate::store::{Capacity, Db, Definitions, Error, Storage, Store};

static DEFINITIONS: Definitions =
    Definitions { migrations: &[|_| Ok(())], views: &[], routines: &[], postgres_routines: String::new };

#[tokio::test]
async fn only_a_write_that_announces_work_and_commits_is_heard() {
    let folder = tempfile::tempdir().unwrap();
    let storage = Storage::new(folder.path(), None).unwrap();
    storage.create::<_, Error>("one", &DEFINITIONS, |_| Ok(())).unwrap();
    let store = Store::open(&storage.find("one").unwrap().unwrap(), &DEFINITIONS, Capacity::FOR_TESTS).unwrap();
    let write = |due_times: &'static [i64], outcome: Result<(), Error>| {
        store.writer.write(Requester::Server, move |db: &Db| {
            due_times.iter().for_each(|due| db.announce_work(*due));
            outcome.clone()
        })
    };
    let heard = || store.writer.announcements.next().now_or_never();

    write(&[1], Err(Error::Overloaded)).await.unwrap_err();
    write(&[], Ok(())).await.unwrap();
    assert_eq!(heard(), None);

    write(&[20, 30], Ok(())).await.unwrap();
    write(&[40], Ok(())).await.unwrap();
    assert_eq!([heard(), heard()], [Some(20), None]);
}

#[test]
fn a_full_lane_that_gives_up_a_slot_wakes_every_tenant_that_shares_it() {
    let lanes = Lanes::new(2, std::time::Duration::ZERO);
    let [first, second, third] = [(); 3].map(|()| lanes.free_slot("slow"));
    assert!(third.is_none() && lanes.free_slot("other").is_some());
    assert_eq!(lanes.full(), ["slow"]);

    let tenants = [lanes.reopened(), lanes.reopened()];
    drop(first);
    assert_eq!(tenants.map(FutureExt::now_or_never), [Some(()); 2]);

    let tenant = lanes.reopened();
    drop(second);
    assert_eq!(tenant.now_or_never(), None);
}
