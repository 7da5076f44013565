package shadow

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/hint"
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
	return prooftest.Must(followHalving(t, upper))(t)
}

func followHalving(t *testing.T, upper float64) (*loop, error) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, []float64{-1}), Sets: []reference.Set{prooftest.Interval(-99, upper)}}
	run := reference.Run{Problem: prooftest.Must(reference.NewProblem(spec))(t), Stepsizes: []float64{0.5}, Schedule: reference.Fresh()}
	system := prooftest.Must(systemOf(t, run, 1, Open))(t)
	return system.followIntoLoop(work.NewMeter(t.Context(), 1e9), []float64{0}, 1, 1)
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
	const slope = 3
	e := ellipsoid{shape: mat.NewDense(2, 2, []float64{1, 0, 0, 0}), widest: 1}
	e.add(1, []Term{{Node: 0, Slope: slope}}, 1+slope, make([]float64, 2))
	const rounding = 4 * 9 * ulp * (1 + slope) * (1 + slope)
	want := mat.NewDense(2, 2, []float64{1 + rounding, slope, slope, slope*slope + 1 + 2*rounding})
	if !mat.Equal(e.shape, want) || e.widest != want.At(1, 1) {
		t.Errorf("got %+v, want %v", e, want)
	}

	// An old entry that is the widest grows by the rounding too.
	e = ellipsoid{shape: mat.NewDense(2, 2, []float64{4, 0, 0, 0}), widest: 4}
	e.add(1, nil, 1, make([]float64, 2))
	if old := e.shape.At(0, 0); old <= 4 || e.widest != old {
		t.Errorf("the widest entry is %v, but its bound is %v", old, e.widest)
	}
}

// Each of the two shapes brings 8 ulps.
func TestOneShapeContainsAnotherOnlyPastTheirRounding(t *testing.T) {
	one := mat.NewDense(1, 1, []float64{1})
	for ulps, want := range map[float64]error{12: ErrNoTrap, 20: nil} {
		if err := contains(work.NewMeter(t.Context(), 1e9), one, one, 1-ulps*ulp); !errors.Is(err, want) {
			t.Errorf("with a margin of %v ulps: got %v, want %v", ulps, err, want)
		}
	}
}

// multiplying returns a loop of one cell, whose second node is a multiple of its first.
func multiplying(slope float64) *loop {
	second := Node{Row: []Term{{Node: 0, Slope: slope}}, scale: 1}
	return &loop{Lap: bare(Open, Node{scale: 1}, second), cells: 1}
}

// Each new diagonal entry has a 1 in it, so the rounding is never relative to less.
func TestTheRoundingOfASmallShapeIsRelativeToOne(t *testing.T) {
	meter := work.NewMeter(t.Context(), 1e9)
	fromNothing := prooftest.Must(multiplying(0).carry(meter, nil, 0, 1))(t)
	prooftest.Bound(t, "the rounding of the first node", fromNothing.shape.At(0, 0)-1, 4*8*ulp)

	const rows = 2
	small := mat.NewDense(1, 1, []float64{0x1p-10})
	fromSmall := prooftest.Must(multiplying(0).carry(meter, small, 0, 2))(t)
	prooftest.Bound(t, "the rounding after a small seam", fromSmall.shape.At(0, 0)-1, rows*4*9*ulp)
}

func TestAShapeTooWideForTheAllowancesIsRefused(t *testing.T) {
	prooftest.Edge(t, "a slope", 0x1p100, true, func(slope float64) bool {
		_, err := multiplying(slope).carry(work.NewMeter(t.Context(), 1e9), nil, 0, 2)
		return err == nil
	})
}

func TestAnExactLoopStillHasDefects(t *testing.T) {
	l := multiplying(-3)
	l.Nodes[1].scale = 0.5 // so its scaled slope is −6
	residual, slope, bend := l.defects()
	prooftest.Bound(t, "the residuals' allowance for underflow", residual, math.Sqrt2*negligible)
	prooftest.Bound(t, "the rounding of the rows", slope, math.Hypot(8*ulp, 9*ulp*(1+6)))
	prooftest.Bound(t, "the bends' allowance for underflow", bend, math.Sqrt2*negligible)
}

func TestALoopOnAKinkIsRefused(t *testing.T) {
	if _, err := followHalving(t, 0.75); !errors.Is(err, ErrKink) {
		t.Errorf("got %v", err)
	}
}

func TestALoopWithTooLargeAStateIsRefused(t *testing.T) {
	run := single(t, reference.Spec{}, 1, make([]float64, hint.MaxCells+1)...)
	system := prooftest.Must(systemOf(t, run, 1, Open))(t)
	_, err := system.followIntoLoop(work.NewMeter(t.Context(), 1e9), run.Start, 1, 1)
	if !errors.Is(err, work.ErrTooCostly) || !strings.Contains(err.Error(), "the state of its loop") {
		t.Errorf("got %v", err)
	}
}
