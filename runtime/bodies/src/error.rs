//! Why a body cannot be read.

use crate::multipart::MAX_PARTS;
use crate::xml::{MAX_DEPTH, MAX_NAMESPACE};

/// The texts go into the Warning header of a 400.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum BodyError {
    #[error("a body has no Content-Type")]
    NoContentType,
    #[error("the multipart Content-Type has no boundary")]
    NoBoundary,
    #[error("the multipart body does not hold its boundary")]
    BoundaryNotFound,
    #[error("more than {MAX_PARTS} body parts")]
    TooManyParts,
    #[error("malformed SDP: {0}")]
    Sdp(String),
    #[error("malformed XML: {0}")]
    Xml(String),
    #[error("an XML body has a DTD")]
    Dtd,
    #[error("XML nested more than {MAX_DEPTH} deep")]
    TooDeep,
    #[error("an XML namespace is longer than {MAX_NAMESPACE} bytes")]
    LongNamespace,
    #[error("the root element is not <{0}>")]
    WrongRoot(&'static str),
    #[error("<{0}> is neither true nor false")]
    NotBoolean(&'static str),
    #[error("the expiry of an <affiliation> is no date")]
    NotDate,
}
