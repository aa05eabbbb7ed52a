//! Kinding and typing in System Fωμ.
