//! Remembers where hosts are. Left alone, ureq starts a thread and a DNS look-up for every request.

use std::{
    collections::HashMap,
    sync::Mutex,
    time::{Duration, Instant},
};

use ureq::{
    config::Config,
    http::{
        Uri,
        uri::{Authority, Scheme},
    },
    unversioned::{
        resolver::{ResolvedSocketAddrs, Resolver},
        transport::NextTimeout,
    },
};

use super::failure::mark_not_connected;
use crate::backend::lock::lock;

/// Short, so that the retries of a call outlast an address that has gone stale.
const LIFETIME: Duration = Duration::from_secs(10);

/// The scheme stands for the port where the authority has none.
type Host = (Option<Scheme>, Option<Authority>);

#[derive(Debug, Default)]
pub struct Caching<R> {
    resolver: R,
    known: Mutex<HashMap<Host, (Instant, ResolvedSocketAddrs)>>,
}

impl<R: Resolver> Resolver for Caching<R> {
    fn resolve(
        &self,
        uri: &Uri,
        config: &Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let host = (uri.scheme().cloned(), uri.authority().cloned());
        if let Some((since, addresses)) = lock(&self.known).get(&host)
            && since.elapsed() < LIFETIME
        {
            return Ok(addresses.clone());
        }
        let addresses = self
            .resolver
            .resolve(uri, config, timeout)
            .map_err(mark_not_connected)?;
        lock(&self.known).insert(host, (Instant::now(), addresses.clone()));
        Ok(addresses)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU16, Ordering};

    use super::*;

    /// Answers each look-up with the next port.
    #[derive(Debug, Default)]
    struct Counting(AtomicU16);

    impl Resolver for Counting {
        fn resolve(
            &self,
            _: &Uri,
            _: &Config,
            _: NextTimeout,
        ) -> Result<ResolvedSocketAddrs, ureq::Error> {
            let mut addresses = self.empty();
            addresses.push(([127, 0, 0, 1], self.0.fetch_add(1, Ordering::Relaxed)).into());
            Ok(addresses)
        }
    }

    #[test]
    fn each_host_and_port_is_looked_up_once() {
        let resolver = Caching::<Counting>::default();
        let timeout = NextTimeout::default();
        let urls = [
            "https://a.test/1",
            "https://b.test/",
            "https://a.test:8443/",
            "https://a.test/2",
        ];
        let ports = urls.map(|url| {
            resolver
                .resolve(&url.parse().unwrap(), &Config::default(), timeout)
                .unwrap()[0]
                .port()
        });
        assert_eq!(ports, [0, 1, 2, 0]);
    }
}
