//! The nodes and weights of a product of rules on one box in the cube.

use std::borrow::Cow;
use std::sync::Arc;

use super::cube::Cube;
use super::cut::{self, Side};
use super::rule::Rule;
use super::span::{Point, Span};
use crate::Result;
use crate::ring::Scaled;

/// The last axis runs fastest.
pub(super) struct Grid<'a> {
    pub(super) spans: &'a [Span],
    pub(super) rules: &'a [Arc<Rule>],
    /// For each axis and node: u and 1 - u, and the weight.
    nodes: Vec<Vec<([f64; 2], f64)>>,
    pub(super) strides: Vec<usize>,
    pub(super) side: Side,
}

impl<'a> Grid<'a> {
    pub(super) fn new(cube: &Cube, spans: &'a [Span], rules: &'a [Arc<Rule>]) -> Result<Self> {
        let strides = (0..rules.len()).map(|k| rules[k + 1..].iter().map(|rule| rule.nodes.len()).product()).collect();
        let mut grid = Self { spans, rules, nodes: Vec::new(), strides, side: cut::side(cube, spans, rules)? };
        let floats = |(point, weight): (Point, Scaled<f64>)| (point.floats(), weight.value());
        grid.nodes = (0..rules.len())
            .map(|k| (0..grid.order(k)).map(|j| floats(grid.node(k, j, [0.0, 1.0]))).collect())
            .collect();
        Ok(grid)
    }

    pub(super) fn order(&self, axis: usize) -> usize {
        self.rules[axis].nodes.len()
    }

    pub(super) fn len(&self) -> usize {
        (0..self.rules.len()).map(|k| self.order(k)).product()
    }

    pub(super) fn digit(&self, index: usize, axis: usize) -> usize {
        index / self.strides[axis] % self.order(axis)
    }

    /// Returns a node of the rule between two shares of the span, and its weight.
    fn node(&self, axis: usize, j: usize, [start, end]: [f64; 2]) -> (Point, Scaled<f64>) {
        let (rule, span) = (&self.rules[axis], &self.spans[axis]);
        let point = span.point(start + (end - start) * rule.nodes[j]);
        (point, span.stretch(&point) * ((end - start).abs() * rule.weights[j]).into())
    }

    /// Returns one coordinate of a point of the grid, and that axis's part of its weight.
    fn coordinate(&self, index: usize, axis: usize) -> (Point, Scaled<f64>) {
        let j = self.digit(index, axis);
        match &self.side {
            Side::Graph { axis: height, edges, inner } if *height == axis => {
                // The nodes crowd towards the edge as squares do, which makes an inverse square root there smooth.
                let line =
                    index / (self.strides[axis] * self.order(axis)) * self.strides[axis] + index % self.strides[axis];
                let (edge, t) = (edges[line], self.rules[axis].nodes[j]);
                let (point, weight) = self.node(axis, j, [edge, edge + (inner - edge) * t]);
                (point, weight * 2.0.into())
            }
            _ => self.node(axis, j, [0.0, 1.0]),
        }
    }

    pub(super) fn point(&self, index: usize) -> (Vec<Point>, Scaled<f64>) {
        let (point, weights): (Vec<_>, Vec<_>) = (0..self.rules.len()).map(|k| self.coordinate(index, k)).unzip();
        (point, weights.into_iter().fold(1.0.into(), |product, weight| product * weight))
    }

    /// Returns the function that has these terms, times the volume of the cell, at some shares of the spans.
    pub(super) fn interpolate(&self, terms: &[f64], shares: &[f64]) -> f64 {
        let mut values = Cow::Borrowed(terms);
        for (rule, &share) in self.rules.iter().zip(shares).rev() {
            let factors = rule.interpolation(share);
            values =
                values.chunks(factors.len()).map(|line| line.iter().zip(&factors).map(|(x, y)| x * y).sum()).collect();
        }
        values[0]
    }

    #[inline]
    pub(super) fn floats(&self, index: usize, axis: usize) -> ([f64; 2], f64) {
        match self.side {
            Side::Graph { axis: height, .. } if height == axis => {
                let (point, weight) = self.coordinate(index, axis);
                (point.floats(), weight.value())
            }
            _ => self.nodes[axis][self.digit(index, axis)],
        }
    }
}
