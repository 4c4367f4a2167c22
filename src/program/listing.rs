//! A recording written as a formula with a `where` list.

use rustc_hash::FxHashMap;

use super::{Node, Numbers, Op, Recorder, Trees};
use crate::expr::names::Names;
use crate::{Expr, budget};

/// A part with more nodes than this gets a line of its own, even if it is used only once.
const MAX_INLINED: usize = 150;

impl Recorder {
    /// Returns the outputs in terms of names, which it adds. A node in `given` gets the name that it has there.
    pub(crate) fn listing(&self, outputs: &[Node], given: &[(String, Node)], names: &mut Names) -> Vec<Expr> {
        let (tape, indices) = (self.tape(), Vec::from_iter(outputs.iter().map(|node| node.index() as u32)));
        let (order, mut uses) = (tape.needed(&indices), vec![0; tape.ops.len()]);
        order.iter().flat_map(|&k| tape.ops[k].operands()).chain(indices).for_each(|k| uses[k as usize] += 1);
        let mut written: FxHashMap<u32, Expr> = FxHashMap::default();
        for k in order {
            budget::spend(100);
            let e = match &tape.ops[k] {
                Op::Leaf(e) => e.clone(),
                Op::Dot(terms) => {
                    let mut terms =
                        Vec::from_iter(terms.iter().map(|(sign, a, b)| sign.apply(&Trees, &written[b] * &written[a])));
                    terms.sort_by_key(Expr::has_minus);
                    Expr::sum(terms)
                }
                Op::Power(a, k) => Trees.raised(&written[a], *k),
                Op::Root(a, index) => Trees.nth_root(&written[a], *index),
                Op::Call(function, a) => written[a].apply(*function),
                Op::Unknown(f) => {
                    // Names stand for values, so what a function is differentiated by is written out.
                    let whole = |e: &Expr| names.written_out(e);
                    f.with_arguments(f.arguments.iter().map(|a| whole(&written[a])).collect()).into()
                }
            };
            let e = e.tidied();
            let e = match given.iter().find(|(_, node)| node.index() == k) {
                Some((name, node)) if e.size() > 2 => {
                    node.sign().apply(&Trees, names.define(Some(name), node.sign().apply(&Trees, e)))
                }
                _ if e.size() > MAX_INLINED => names.define(None, e),
                _ if e.as_unknown().is_some() && e.size() <= 4 => names.of_unknown(e),
                _ => names.if_shorter(e, uses[k], 0),
            };
            written.insert(k as u32, e);
        }
        outputs.iter().map(|node| node.sign().apply(&Trees, written[&(node.index() as u32)].clone()).tidied()).collect()
    }
}
