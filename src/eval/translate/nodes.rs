//! What the translation of untyped terms reads: a syntax tree, or a script.

use super::Place;
use super::spine::Spine;
use super::token::Token;
use crate::ast::Builtin;
use crate::eval::Value;

/// The nodes of a term, parents first, and the variables in scope.
pub(super) trait Nodes<'a> {
    /// The mode is known to be neither observed nor itemised.
    const IS_PLAIN: bool = false;

    fn next(&mut self) -> Token;
    /// Whether another field or branch follows.
    fn more(&mut self) -> bool;

    // Each of these is asked once, of the node just read.
    fn variable(&mut self) -> Option<Place>;
    fn constant(&mut self) -> Value<'a>;
    fn builtin(&mut self) -> Builtin;
    fn constr_tag(&mut self) -> u64;
    /// Brings a lambda's variable into scope.
    fn bind(&mut self, place: Place);

    /// Reads on to the head of the term just begun, if it is near and is a variable or a builtin.
    /// This is only a quicker way to read the same nodes.
    #[inline(always)]
    fn short_spine(&mut self) -> Option<(Spine, Token)> {
        None
    }

    /// Notes how many fields a `constr` had.
    fn fields(&mut self, _count: usize) {}
    /// Notes that nothing binds the variable just read.
    fn unbound(&mut self) {}

    fn scope(&self) -> u32;
    fn close_scope(&mut self, scope: u32);

    /// A number that leads back to the node just read, kept in the code of a closure.
    fn position(&self) -> u32;
    /// Notes that the word `at` stands for the node just read, whose frame is at `depth`.
    fn mark(&mut self, at: u32, depth: u32);
    /// A new number for the branch that the node just read is.
    fn branch(&mut self) -> u32;
}
