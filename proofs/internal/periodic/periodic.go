// Package periodic proves that one lap of Algorithm 1 on a quadratic has a fixed
// point, by Brouwer's theorem in big numbers. docs/theory/replays.md derives it.
package periodic

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/inverse"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// SlackBits is how far the errors of a [Map] are below its radius.
const SlackBits = 60

// A Map is the F that one lap makes, studied in a box of radius δ = 2^Radius that is
// so small that F is affine there, to within the rounding ε = δ·2^−SlackBits.
type Map struct {
	// Places is the number of binary places at which a lap is within ε.
	Radius, Places int

	meter     *work.Meter
	plan      *replay.Plan
	steps     int
	errorBits int // a lap stretches an error at most A = 2^errorBits times
}

// NewMap returns the map of that many steps, with A·δ at most 2^−bits.
func NewMap(meter *work.Meter, plan *replay.Plan, steps, bits int) (*Map, error) {
	if len(plan.Past) > 0 { // a lap is then no map of x alone
		return nil, hint.ErrFails
	}
	errorBits, err := plan.ErrorBits(meter, steps)
	if err != nil {
		return nil, err
	}
	f := &Map{Radius: -bits - errorBits, meter: meter, plan: plan, steps: steps, errorBits: errorBits}
	// A ball of radius R bends F by at most A·(Aδ)²/R, which must not exceed ε.
	if !math.IsInf(plan.LeastRadius, 1) {
		f.Radius = min(f.Radius, exact.Float(plan.LeastRadius).Log2()-1-3*errorBits-SlackBits)
	}
	f.Places = errorBits + SlackBits - f.Radius
	n := float64(len(plan.Stepsizes))
	if err := meter.Spend(n * n * (n + 20) * 100); err != nil { // the dense algebra
		return nil, err
	}
	return f, plan.Afford(meter, steps, max(f.Places, 0), len(plan.Stepsizes)+1)
}

// Apply returns F(x) to within ε, and shows each step to observe if that is not nil.
func (f *Map) Apply(x []exact.Number, observe func(*replay.Run)) ([]exact.Number, error) {
	run, err := f.plan.Begin(f.meter, x, replay.Options{Rounded: true, Places: f.Places, AsGiven: true})
	if err != nil {
		return nil, err
	}
	for run.Time < f.steps {
		if err := run.Advance(run.Time + 1); err != nil {
			return nil, err
		}
		if observe != nil {
			observe(run)
		}
	}
	return run.X, nil
}

// Slopes returns the columns of I − J, where J holds the differences of F across δ, given end = F(x).
func (f *Map) Slopes(x, end []exact.Number) ([][]exact.Number, error) {
	columns := make([][]exact.Number, len(x))
	for j := range columns {
		moved := slices.Clone(x)
		moved[j] = x[j].Add(exact.Power(f.Radius))
		column, err := f.Apply(moved, nil)
		if err != nil {
			return nil, err
		}
		for i := range column {
			column[i] = end[i].Sub(column[i]).Shift(-f.Radius)
		}
		column[j] = column[j].Add(exact.Power(0))
		columns[j] = column
	}
	return columns, nil
}

// Inverse returns the rows of a matrix near the inverse of the one with these columns.
func (f *Map) Inverse(columns [][]exact.Number) ([][]exact.Number, error) {
	m := mat.NewDense(len(columns), len(columns), nil)
	for j, column := range columns {
		m.SetCol(j, exact.Nearest(column))
	}
	return inverse.Rows(f.meter, m)
}

// ErrNoMove reports a lap that stays within its own error of its start.
var ErrNoMove = errors.New("the point that was found near the listed start was not proved to move")

// Enclose proves that F has a fixed point within δ of center, whose lap moves. It
// returns about the furthest that a variable then gets from where it began.
func (f *Map) Enclose(center []exact.Number) (float64, error) {
	// Runs from the box stay within A·δ + ε of the computed one.
	room := exact.Power(f.errorBits + f.Radius + 3)
	smooth := true
	var width exact.Number
	end, err := f.Apply(center, func(run *replay.Run) {
		smooth = smooth && run.Clears(room)
		width = width.Max(exact.Norm(exact.Minus(run.X, center)))
	})
	switch {
	case err != nil:
		return 0, err
	case width.Cmp(room) <= 0:
		return 0, ErrNoMove
	case !smooth:
		return 0, errors.New("one of its steps lands on the very edge of a set, where enclosures cannot follow it")
	}
	columns, err := f.Slopes(center, end)
	if err != nil {
		return 0, err
	}
	rows, err := f.Inverse(columns)
	if err != nil {
		return 0, err
	}
	return width.Float(), f.mapsIntoItself(exact.Norm(exact.Minus(end, center)), columns, rows)
}

// mapsIntoItself returns nil if N(x) = x + C·(F(x) − x) maps the box into its own
// interior, given the rows of C, and the miss ‖F(center) − center‖. For ‖h‖ ≤ δ,
//
//	‖N(center + h) − center‖ ≤ ‖I − C(I − J)‖·δ + ‖C‖·(miss + (3n + 2)·ε).
//
// Then N has a fixed point and C is invertible, so F has the same one.
func (f *Map) mapsIntoItself(miss exact.Number, columns, rows [][]exact.Number) error {
	n, one := len(columns), exact.Power(0)
	noise := miss.Shift(-f.Radius).Add(exact.Float(float64(3*n + 2)).Shift(-SlackBits))
	for i := range n {
		if err := f.meter.Spend(float64(n*n) * exact.ProductCost(max(f.Places, 0)/64, 1)); err != nil {
			return err
		}
		var reach exact.Number // in units of δ
		for j, column := range columns {
			entry := exact.Dot(column, rows[i])
			if i == j {
				entry = entry.Sub(one)
			}
			reach = reach.Add(entry.Abs()).Add(rows[i][j].Abs().Mul(noise))
		}
		if reach.Cmp(one) >= 0 {
			return hint.ErrNoReturn
		}
	}
	return nil
}
