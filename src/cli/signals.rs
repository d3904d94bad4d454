//! The signals that the program catches.

#[cfg(unix)]
use tokio::signal::unix::{SignalKind, signal};

/// Makes a write past the file size limit fail as one to a full disk does, rather than kill the program.
pub(super) fn survive_file_size_limit() -> std::io::Result<()> {
    // The handler outlives both its listener and the runtime.
    #[cfg(unix)]
    tokio::runtime::Builder::new_current_thread()
        .enable_io()
        .build()?
        .block_on(async { signal(SignalKind::from_raw(libc::SIGXFSZ)).map(drop) })?;
    Ok(())
}

#[cfg(unix)]
pub(super) fn stop() -> std::io::Result<impl Future<Output = ()>> {
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub(super) fn stop() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
