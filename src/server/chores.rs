//! What a server keeps doing for a tenant, unasked.

use std::sync::Arc;
use std::time::Duration;

use super::tenants::Tenant;
use crate::areas::requirements::cache;
use crate::areas::{grading, notify, scoring};
use crate::base;
use crate::jobs::smtp::Mailer;

const CHECK_INTERVAL: Duration = Duration::from_millis(200);

/// They end with the tenant.
pub(super) fn start(tenant: &Arc<Tenant>, mailer: Option<Mailer>) {
    keep_doing(tenant, "release the leases that have ended", release_leases);
    keep_doing(tenant, "send submissions to graders", |tenant| grading::send_due(Arc::clone(&tenant.grading)));
    keep_doing(tenant, "refresh derived annotations", refresh_derived);
    if let Some(mailer) = mailer {
        keep_doing(tenant, "send mail", move |tenant| send_mail(tenant, mailer.clone()));
    }
}

fn keep_doing<F>(tenant: &Arc<Tenant>, purpose: &'static str, work: impl Fn(Arc<Tenant>) -> F + Send + 'static)
where
    F: Future<Output = base::Result<()>> + Send,
{
    let (id, tenant) = (&tenant.session.site.tenant, Arc::downgrade(tenant));
    tokio::spawn(async move {
        let mut last_cause = None;
        while let Some(tenant) = tenant.upgrade() {
            let cause = work(Arc::clone(&tenant)).await.err().map(|error| error.message);
            // A lasting fault, such as a full disk, is logged once.
            if cause.is_some() && cause != last_cause {
                tracing::warn!(tenant = id, cause, "could not {purpose}");
            }
            last_cause = cause;
            _ = tokio::time::timeout(CHECK_INTERVAL, tenant.session.backend.store.writer.announcements.next()).await;
        }
    });
}

async fn release_leases(tenant: Arc<Tenant>) -> base::Result<()> {
    if tenant.session.read(scoring::claims::next_lease_end).await?.is_some_and(|end| end <= base::clock::now()) {
        tenant.session.write(scoring::claims::release_ended_leases).await?;
    }
    Ok(())
}

/// Finishes what a crash, or a client that left, has left queued.
async fn refresh_derived(tenant: Arc<Tenant>) -> base::Result<()> {
    if tenant.session.read(cache::has_work).await? {
        while tenant.session.write(cache::work).await? {}
    }
    Ok(())
}

async fn send_mail(tenant: Arc<Tenant>, mailer: Mailer) -> base::Result<()> {
    Ok(notify::send_due(&tenant.session.backend.store, &mailer, &tenant.session.site.tenant).await?)
}
