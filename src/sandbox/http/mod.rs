//! HTTP/1.1 messages, as they travel on a connection or inside a batch.

mod escape;
mod pairs;
mod request;
mod response;

pub use escape::{encode_segment, escape_xml};
pub use pairs::Pairs;
pub use request::Request;
pub use response::Response;
