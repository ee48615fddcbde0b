//! Sorts the ways in which an exchange can break, above all by whether the request may have left.

use std::io;

use ureq::{
    Timeout,
    unversioned::transport::{ConnectionDetails, Connector, DefaultConnector, Transport},
};

use crate::backend::error::{Error, ErrorKind};

/// An error from before there was a connection, when nothing can have been sent.
///
/// An error's kind does not show that: "no route to host" also ends a wait for an answer.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct NotConnected(io::Error);

/// Marks an error from looking up a host or connecting to it.
pub fn mark_not_connected(error: ureq::Error) -> ureq::Error {
    match error {
        ureq::Error::Io(cause) => {
            ureq::Error::Io(io::Error::new(cause.kind(), NotConnected(cause)))
        }
        other => other,
    }
}

/// Connects as ureq does, and marks the errors of a server that cannot be reached.
#[derive(Debug, Default)]
pub struct MarkingConnector(DefaultConnector);

impl Connector for MarkingConnector {
    type Out = Box<dyn Transport>;

    fn connect(
        &self,
        details: &ConnectionDetails,
        chained: Option<()>,
    ) -> Result<Option<Self::Out>, ureq::Error> {
        match self.0.connect(details, chained) {
            Err(error) if is_refused_or_unroutable(&error) => Err(mark_not_connected(error)),
            result => result,
        }
    }
}

fn is_refused_or_unroutable(error: &ureq::Error) -> bool {
    use io::ErrorKind::{ConnectionRefused, HostUnreachable, NetworkUnreachable};
    let ureq::Error::Io(cause) = error else {
        return false;
    };
    matches!(
        cause.kind(),
        ConnectionRefused | HostUnreachable | NetworkUnreachable
    )
}

fn never_connected(error: &ureq::Error) -> bool {
    match error {
        ureq::Error::HostNotFound
        | ureq::Error::ConnectionFailed
        | ureq::Error::ConnectProxyFailed(_)
        | ureq::Error::Timeout(Timeout::Connect | Timeout::Resolve) => true,
        ureq::Error::Io(cause) => cause
            .get_ref()
            .is_some_and(|inner| inner.is::<NotConnected>()),
        _ => false,
    }
}

/// Whatever is not known to have failed before sending may have landed.
pub fn explain(error: &ureq::Error, origin: &str) -> Error {
    let text = error.to_string();
    // Each platform's verifier has errors of its own, and ureq passes them on in several wrappings.
    if text.to_lowercase().contains("certificate") {
        return Error::fatal(format!(
            "the certificate of {origin} is not trusted ({text}); \
             if your network inspects TLS, add its root certificate to the system's"
        ));
    }
    if never_connected(error) {
        return Error::new(
            ErrorKind::Unreachable,
            format!("cannot reach {origin} ({text}); check the network and the proxy variables"),
        );
    }
    match error {
        ureq::Error::BodyExceedsLimit(bytes) => {
            let megabytes = bytes >> 20;
            let message =
                format!("{origin} sent a response larger than the limit of {megabytes} MB");
            Error::rejected(message).possibly_landed()
        }
        ureq::Error::Http(_) | ureq::Error::BadUri(_) => {
            Error::rejected(format!("cannot form the request: {text}"))
        }
        _ => Error::uncertain(format!("no answer from {origin} ({text})")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn no_route() -> ureq::Error {
        ureq::Error::Io(io::ErrorKind::HostUnreachable.into())
    }

    #[test]
    fn a_route_lost_after_connecting_leaves_a_write_in_doubt() {
        assert!(explain(&no_route(), "https://a.test").may_have_landed);

        let while_connecting = explain(&mark_not_connected(no_route()), "https://a.test");
        assert!(!while_connecting.may_have_landed);
        assert!(
            while_connecting
                .message
                .contains(&format!("({})", no_route()))
        );
    }
}
