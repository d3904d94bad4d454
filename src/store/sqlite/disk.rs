//! What the operating system says of the room for a file.

pub(super) use system::{allocate, free_bytes, size_limit};

#[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd"))]
mod system {
    use std::path::Path;

    use rustix::fs::{FallocateFlags, fallocate, statvfs};
    use rustix::process::{Resource, getrlimit};

    /// A file system that gives no size is taken to have no limit.
    pub fn free_bytes(path: &Path) -> u64 {
        let disk = statvfs(path).ok().filter(|disk| disk.f_blocks > 0);
        disk.map_or(u64::MAX, |disk| disk.f_bavail.saturating_mul(disk.f_frsize))
    }

    pub fn size_limit() -> u64 {
        getrlimit(Resource::Fsize).current.unwrap_or(u64::MAX)
    }

    pub fn allocate(path: &Path, bytes: u64) -> std::io::Result<()> {
        Ok(fallocate(std::fs::File::create(path)?, FallocateFlags::empty(), 0, bytes)?)
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos", target_os = "freebsd")))]
mod system {
    use std::path::Path;

    pub fn free_bytes(_: &Path) -> u64 {
        u64::MAX
    }

    pub fn size_limit() -> u64 {
        u64::MAX
    }

    pub fn allocate(_: &Path, _: u64) -> std::io::Result<()> {
        Err(std::io::ErrorKind::Unsupported.into())
    }
}
