package guess

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// Orbit returns the first end of a pass at which a replay is within closeness·width + floor of its
// start, where width is the furthest that any variable has been from it.
func Orbit(meter *work.Meter, run reference.Run, period, passes int, closeness, floor float64) (steps int, width float64, err error) {
	miss := math.Inf(1)
	err = follow(meter, run, passes*period, func(step reference.Step) bool {
		away := floats.Distance(step.After, run.Start, math.Inf(1))
		if width = min(max(width, away), math.MaxFloat64); (step.Time+1)%period == 0 {
			if miss = min(miss, away); away <= closeness*width+floor {
				steps = step.Time + 1
			}
		}
		return steps == 0
	})
	switch {
	case errors.Is(err, reference.ErrOverflow):
		err = fmt.Errorf("no cycle was seen in float64: %w", err)
	case err == nil && steps == 0:
		err = fmt.Errorf("no cycle was seen in float64: in %d passes of the rows the run comes back no closer than %.3g to the listed start", passes, miss)
	}
	return steps, width, err
}

// follow is [reference.Run.Observe] on a meter.
func follow(meter *work.Meter, run reference.Run, steps int, observe func(reference.Step) bool) error {
	p := run.Problem
	cost := 20 * float64(len(p.Links())+3*p.Dim()+10)
	switch f := p.Objective().(type) {
	case *reference.Quadratic:
		cost += 2 * float64(f.Q().Nonzeros())
	case *reference.Regression:
		cost += 2 * float64(f.A().Nonzeros()) * float64(p.Agents())
	}
	var stopped error
	_, err := run.Observe(meter.Context(), steps, func(step reference.Step) bool {
		stopped = meter.Spend(cost)
		return stopped == nil && observe(step)
	})
	return cmp.Or(stopped, err)
}

// InverseRows returns the rows of an approximate inverse, or nil.
func InverseRows(meter *work.Meter, columns [][]exact.Number) ([][]exact.Number, error) {
	m := mat.NewDense(len(columns), len(columns), nil)
	for j, column := range columns {
		m.SetCol(j, exact.Nearest(column))
	}
	inverse, err := Inverse(meter, m)
	var rows [][]exact.Number
	for i := 0; inverse != nil && i < len(columns); i++ {
		rows = append(rows, exact.Floats(inverse.RawRowView(i)))
	}
	return rows, err
}

// Chord seeks a fixed point of lap within about tolerance of start, whose image is
// end, by steps x += inverse·(lap(x) − x). It stops at a residual of 2^goal, or when that stalls.
func Chord(lap func([]exact.Number) ([]exact.Number, error), start, end []exact.Number, inverse [][]exact.Number,
	tolerance exact.Number, places, goal int,
) (x []exact.Number, err error) {
	x = slices.Clone(start)
	for previous := tolerance.Shift(30); err == nil; end, err = lap(x) {
		residual := exact.Minus(end, x)
		size := exact.Norm(residual)
		if size.Cmp(exact.Power(goal)) <= 0 || size.Shift(1).Cmp(previous) > 0 {
			break
		}
		for i, row := range inverse {
			x[i] = x[i].Add(exact.Dot(row, residual)).Floor(places)
		}
		previous = size
	}
	return x, err
}

// FixedPoint solves x = Mx + c for the affine map that the steps make on the
// given faces. Variables that this leaves free keep their listed values.
func FixedPoint(meter *work.Meter, plan *replay.Plan, start []exact.Number, faces [][]replay.Face) (x []exact.Number, denominator exact.Number, err error) {
	n := len(start)
	cost, err := plan.ExactCost(meter, len(faces))
	if err != nil || !meter.Affords(float64(n+1)*(cost+500*float64(n))) {
		return nil, denominator, cmp.Or(err, work.ErrTooCostly)
	}
	rows := make([][]exact.Number, n) // a positive multiple of [M − I | c]
	for j := range n + 1 {
		axis := make([]exact.Number, n+1)
		axis[j] = exact.Power(0)
		run, err := plan.Begin(meter, axis[:n], replay.Options{Linear: j < n, Faces: faces, AsGiven: true})
		if err == nil {
			err = run.Advance(len(faces))
		}
		if err != nil {
			return nil, denominator, err
		}
		for i, entry := range exact.Difference(run.X, run.Denominator, axis, exact.Power(0)) {
			rows[i] = append(rows[i], entry)
		}
	}
	elimination, pivoted := exact.NewElimination(rows), make([]bool, n)
	if !meter.Affords(elimination.Cost()) {
		return nil, denominator, work.ErrTooCostly
	}
	for i := range n {
		for j := range n {
			if !pivoted[j] && elimination.Sign(i, j) != 0 {
				pivoted[j], err = true, elimination.Pivot(meter, i, j)
				break
			}
		}
		if err != nil {
			return nil, denominator, err
		}
	}
	if x, err = elimination.Complete(meter, append(slices.Clone(start), exact.Power(0))); err != nil {
		return nil, denominator, err
	}
	return x[:n], x[n], nil
}
