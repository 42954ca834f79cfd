//! The parts of the manual that need SML/NJ.

use crate::tutorial;

#[test]
fn the_tutorial_can_be_followed_with_smlnj() {
    assert_eq!(tutorial::follow(|_| true), 15);
}
