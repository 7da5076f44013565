package shadow

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// Most of these loops are far from closed, so their errors are large, and are not only rounding.
func TestTheTrueRunStaysInItsTrap(t *testing.T) {
	const laps = 4
	held, tightest := 0, 0.0
	for seed := range 60 {
		random, meter := prooftest.Rand(seed), work.NewMeter(t.Context(), 1e9)
		run, schedule := prooftest.Run(t, random, 2, prooftest.Balls, 3)
		if seed%2 == 0 {
			run, schedule = prooftest.Extended(t, random, 2, prooftest.Boxes, 3)
		}
		run = prooftest.WithLoss(t, random, run, []reference.Loss{reference.LeastSquares, reference.Cauchy, reference.Logistic}[seed%3], 6)
		rule, rows := prooftest.RandomRule(t, random, run, seed%5%3), len(schedule.Ages)
		entry, steps := rows*(1+40/rows), 2*rows
		e, err := Trap(meter, rule, schedule, run.Start, entry, steps)
		if err != nil {
			continue
		}
		held++
		for time, x := range preciseIterates(e.system, run.Start, entry+laps*steps) {
			if time > entry {
				time = entry + (time-entry)%steps
			}
			for k, value := range e.values(e.past[time]) {
				tightest = max(tightest, x[k].from(value)/e.Radius/e.system.scales[k])
			}
		}
	}
	if held < 10 || tightest > 1 || tightest < 1e-2 {
		t.Errorf("%d runs are trapped, and the greatest error is %v of its bound", held, tightest)
	}
}

// halving follows x ← x − ½(x − 1) from 0, under an upper bound, for one step of entry and a lap of one.
// That lap goes from ½ to ¾, and takes the shape P to P/4 + 2.
func halving(t *testing.T, upper float64) *loop {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, []float64{-1}), Sets: []reference.Set{prooftest.Interval(-99, upper)}}
	run := reference.Run{Problem: prooftest.Must(reference.NewProblem(spec))(t), Stepsizes: []float64{0.5}, Schedule: reference.Fresh()}
	system := prooftest.Must(systemOf(t, run, 1, Open))(t)
	return prooftest.Must(system.followIntoLoop(work.NewMeter(t.Context(), 1e9), []float64{0}, 1, 1))(t)
}

func TestAForgedEllipsoidFails(t *testing.T) {
	meter := work.NewMeter(t.Context(), 1e9)
	holds := func(l *loop, shape, size float64) bool {
		_, err := l.hold(meter, mat.NewSymDense(1, []float64{shape}), size)
		return err == nil
	}
	const far = 99
	gain := math.Sqrt(2 * 9) // for the shape 9 and the size 1
	radius := 2 * gain * (0.75 - 0.5)
	prooftest.Bound(t, "the radius", prooftest.Must(halving(t, far).hold(meter, mat.NewSymDense(1, []float64{9}), 1))(t).Radius, radius)

	prooftest.Edge(t, "a shape that a lap leaves", 8, false, func(shape float64) bool { return holds(halving(t, far), shape, 1) })
	prooftest.Edge(t, "a size that a lap outgrows", 17.0/19, false, func(size float64) bool { return holds(halving(t, far), 9, size) })
	prooftest.Edge(t, "a kink within the radius", 0.75+1.5*radius, false, func(upper float64) bool { return holds(halving(t, upper), 9, 1) })
	prooftest.Edge(t, "an arrival outside the trap", 2*9, true, func(shape float64) bool {
		l := halving(t, far)
		l.arrival.shape.Set(0, 0, shape)
		return holds(l, 9, 2)
	})
	const gainToKink = (far - 0.75) / 1.5 / 0.5
	prooftest.Edge(t, "an entry that strays to a kink", gainToKink*gainToKink, true, func(widest float64) bool {
		l := halving(t, far)
		l.arrival.widest = widest
		return holds(l, 9, 1)
	})
	prooftest.Edge(t, "a row's error", 0.5/gain, true, func(rowError float64) bool {
		l := halving(t, far)
		l.Nodes[1].rowError = rowError
		return holds(l, 9, 1)
	})
	prooftest.Edge(t, "a bend", 0.5/gain/radius, true, func(bend float64) bool {
		l := halving(t, far)
		l.Nodes[1].bend = bend
		return holds(l, 9, 1)
	})
	for _, size := range []float64{-2, 0, math.Inf(1), math.NaN()} {
		if holds(halving(t, far), 9, size) {
			t.Errorf("a size of %v holds", size)
		}
	}
	for _, shape := range []float64{-9, 0, math.Inf(1), math.NaN()} {
		if holds(halving(t, far), shape, 1) {
			t.Errorf("a shape of %v holds", shape)
		}
	}
	if _, err := halving(t, far).hold(meter, mat.NewSymDense(2, []float64{9, 0, 0, 9}), 1); err == nil {
		t.Error("a shape with too many cells holds")
	}
}

// The stored shape must outweigh the exact one, whose corner here is a² + 1 and whose edge is a.
func TestAShapeAllowsForItsRounding(t *testing.T) {
	const slope, ulp = 3, 0x1p-52
	e := ellipsoid{shape: mat.NewDense(2, 2, []float64{1, 0, 0, 0}), widest: 1}
	e.add(1, []Term{{Node: 0, Slope: slope}}, 1+slope, make([]float64, 2))
	const rounding = 4 * 9 * ulp * (1 + slope) * (1 + slope)
	want := mat.NewDense(2, 2, []float64{1 + rounding, slope, slope, slope*slope + 1 + 2*rounding})
	if !mat.Equal(e.shape, want) || e.widest != want.At(1, 1) {
		t.Errorf("got %+v, want %v", e, want)
	}
	one := mat.NewDense(1, 1, []float64{1})
	if contains(work.NewMeter(t.Context(), 1e9), one, one, 1-4*ulp) == nil {
		t.Error("a margin within the rounding of the multiple is accepted")
	}
}
