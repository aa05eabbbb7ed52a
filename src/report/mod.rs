//! What the checks found, as a web page or as JUnit XML.
//!
//! For text, print a report; for JSON, serialise it.
//!
//! ```
//! use plutus_assay::certify::{self, Options, Trace};
//! use plutus_assay::{ast::Arena, report};
//!
//! let arena = Arena::new();
//! let trace = Trace::load(&arena, "examples/timelock")?;
//! let checked = certify::trace(&trace, &Options::default())?;
//!
//! let page = report::html(&trace, &checked);
//! assert!(page.contains("<title>certified: 21 of 21 steps"));
//! let xml = report::Junit::from(&checked).to_string();
//! assert!(xml.contains(r#"tests="21" failures="0""#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod html;
mod junit;
mod markup;
mod mismatch;
mod text;

pub use html::{builds_html, diff_with_html, html};
pub use junit::Junit;
