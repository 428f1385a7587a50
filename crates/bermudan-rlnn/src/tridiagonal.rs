/// One equation: `below * y[i - 1] + diagonal * y[i] + above * y[i + 1] = right`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Row {
    pub(crate) below: f64,
    pub(crate) diagonal: f64,
    pub(crate) above: f64,
    pub(crate) right: f64,
}

/// Leaves `y[i]` in each row's `right`. The matrices of hat functions need no pivoting.
pub(crate) fn solve(rows: &mut [Row]) {
    let mut previous = Row::default();
    for row in rows.iter_mut() {
        let inverse = (row.diagonal - row.below * previous.above).recip();
        row.above *= inverse;
        row.right = (row.right - row.below * previous.right) * inverse;
        previous = *row;
    }
    let mut next = 0.0;
    for row in rows.iter_mut().rev() {
        row.right -= row.above * next;
        next = row.right;
    }
}
