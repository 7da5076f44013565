package guess

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/shadow"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A Solver solves with I − J for a lap. That is triangular but for the rows of the
// start, so it takes backward passes and one small inverse.
type Solver struct {
	meter   *work.Meter
	lap     *shadow.Lap
	inverse *mat.Dense // of I − M, where M is the derivative of the image in the start; nil for an open lap
}

// NewSolver returns [shadow.ErrNoRun] if I − J is singular.
func NewSolver(meter *work.Meter, lap *shadow.Lap) (*Solver, error) {
	s, n := &Solver{meter: meter, lap: lap}, len(lap.End)
	if lap.Nodes[0].Row == nil {
		return s, nil
	}
	if size := float64(n); !meter.Affords(size * size * (size + float64(len(lap.Nodes)))) {
		return nil, fmt.Errorf("%w: the run has too many variables to enclose", work.ErrTooCostly)
	}
	m, row := mat.NewDense(n, n, nil), make([]float64, len(lap.Nodes))
	for k := range n {
		if err := meter.Spend(lap.RowCost()); err != nil {
			return nil, err
		}
		clear(row)
		s.passOn(row, k, -1)
		s.backward(row)
		row[k]++
		m.SetRow(k, row[:n])
	}
	var err error
	if s.inverse, err = Inverse(meter, m); s.inverse == nil && err == nil {
		err = shadow.ErrNoRun
	}
	return s, err
}

func (s *Solver) passOn(row []float64, node int, weight float64) {
	for _, term := range s.lap.Nodes[node].Row {
		row[term.Node] += float64(weight * term.Slope)
	}
}

func (s *Solver) backward(row []float64) {
	for node := len(row) - 1; node >= len(s.lap.End); node-- {
		if math.Abs(row[node]) < 1e-100 { // subnormal numbers are slow
			row[node] = 0
		} else {
			s.passOn(row, node, row[node])
		}
	}
}

// Row writes row i of (I − J)⁻¹.
func (s *Solver) Row(i int, row []float64) error {
	clear(row)
	row[i] = 1
	if s.backward(row); s.inverse == nil {
		return s.meter.Spend(s.lap.RowCost() / 2)
	}
	n := len(s.lap.End)
	atStart := make([]float64, n)
	for k, weight := range row[:n] {
		floats.AddScaled(atStart, weight, s.inverse.RawRowView(k))
	}
	clear(row)
	row[i] = 1
	for k, weight := range atStart {
		s.passOn(row, k, weight)
	}
	s.backward(row)
	return s.meter.Spend(1.5*s.lap.RowCost() + float64(n*n)/2)
}

// Lap follows a run from start. If it should close, Newton's method moves the start until it does.
func Lap(meter *work.Meter, system *shadow.System, start []float64, steps int) (*shadow.Lap, *Solver, error) {
	const iterations = 12
	var best *Solver
	least := math.Inf(1)
	for range iterations {
		lap, err := system.Follow(meter, start, steps)
		if err != nil {
			return nil, nil, err
		}
		miss := floats.Distance(lap.Image, start, math.Inf(1))
		if !(miss < least/2) {
			break
		}
		if best, err = NewSolver(meter, lap); err != nil || miss == 0 {
			return lap, best, err
		}
		residual := floats.SubTo(make([]float64, len(start)), lap.Image, start)
		least, start = miss, slices.Clone(start)
		for k := range start {
			if start[k] += floats.Dot(best.inverse.RawRowView(k), residual); lap.Image[k] == 0 {
				start[k] = 0 // a bound holds it there exactly
			}
		}
	}
	if best == nil {
		return nil, nil, shadow.ErrNoRun
	}
	return best.lap, best, nil
}

// Escape follows a run until its steps have grown a million-fold, and returns its last iterate at the end of a pass.
func Escape(meter *work.Meter, run reference.Run, period int) ([]float64, error) {
	window, x := period*(1+max(16, min(run.Problem.LongestDelay(), 1000))/period), slices.Clone(run.Start)
	var first, peak float64
	steps, grown := 0, false
	err := follow(meter.Within(trialWork), run, trialSteps, func(step reference.Step) bool {
		if steps, peak = step.Time+1, max(peak, floats.Distance(step.After, step.Before, math.Inf(1))); steps%window != 0 {
			return true
		}
		if copy(x, step.After); steps == window {
			first = peak
		}
		moving := peak > 0x1p-48*max(first, floats.Norm(x, math.Inf(1)))
		grown, peak = peak > floatGrowth*first, 0
		return moving && !grown
	})
	switch {
	case grown || errors.Is(err, reference.ErrOverflow):
		return x, nil
	case err != nil && !errors.Is(err, work.ErrTooCostly):
		return nil, err
	}
	return nil, fmt.Errorf("no divergence was seen in float64: the steps have not grown a million-fold after %s", replay.CountSteps(steps))
}

// Ray repeats growing laps until the direction of x recurs. It returns that
// direction and the steps between its returns, or 0 if it does not, or shrinks.
func Ray(meter *work.Meter, system *shadow.System, x []float64, maxLaps int) (direction []float64, steps int, err error) {
	const laps, near = 2000, 1e-5
	var directions [][]float64
	var sizes []float64 // logarithms
	for level := 0.0; len(directions) < laps; {
		size := floats.Norm(x, math.Inf(1))
		if !(size > 0 && finite(size)) {
			break
		}
		direction, level = floats.ScaleTo(make([]float64, len(x)), 1/size, x), level+math.Log(size)
		for back := 1; back <= min(maxLaps, len(directions)); back++ {
			if then := len(directions) - back; floats.Distance(directions[then], direction, math.Inf(1)) >= near {
				continue
			} else if level > sizes[then] {
				steps = back * system.Restart
			}
			return direction, steps, nil
		}
		directions, sizes = append(directions, direction), append(sizes, level)
		lap, err := system.Follow(meter, direction, system.Restart)
		if err != nil {
			return nil, 0, err
		}
		x = lap.Last()
	}
	return nil, 0, nil
}
