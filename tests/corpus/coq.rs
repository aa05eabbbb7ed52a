//! Certificates checked by Coq.
