// Package prooftest builds the problems and schedules that the proofs are tested on.
package prooftest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/stalemate/reference"
)

// Must returns a function that gives value, or fails its test with err.
func Must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// Rand returns a seeded generator.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

// Normals returns n draws from the standard normal distribution.
func Normals(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for k := range x {
		x[k] = random.NormFloat64()
	}
	return x
}

// Table returns the n×n table of entry(i, j).
func Table(n int, entry func(i, j int) float64) [][]float64 {
	rows := make([][]float64, n)
	for i := range rows {
		for j := range n {
			rows[i] = append(rows[i], entry(i, j))
		}
	}
	return rows
}

// Clique has 1 on its diagonal and coupling elsewhere.
func Clique(n int, coupling float64) [][]float64 {
	return Table(n, func(i, j int) float64 {
		if i == j {
			return 1
		}
		return coupling
	})
}

// Data returns a matrix of normal draws.
func Data(random *rand.Rand, samples, n int) [][]float64 {
	rows := make([][]float64, samples)
	for k := range rows {
		rows[k] = Normals(random, n)
	}
	return rows
}

// Gram returns A'A, rounded.
func Gram(a [][]float64) [][]float64 {
	return Table(len(a[0]), func(i, j int) float64 {
		sum := 0.0
		for _, row := range a {
			sum += float64(row[i] * row[j])
		}
		return sum
	})
}

// Banded returns the n×n matrix with bands[|i − j|] at (i, j).
func Banded(t testing.TB, n int, bands ...float64) *reference.Matrix {
	var entries []reference.Entry
	for i := range n {
		for j := max(0, i-len(bands)+1); j < min(n, i+len(bands)); j++ {
			entries = append(entries, reference.Entry{Row: i, Column: j, Value: bands[max(i-j, j-i)]})
		}
	}
	return Must(reference.NewMatrix(n, n, entries))(t)
}

// Quadratic returns ½x'Qx + r'x.
func Quadratic(t testing.TB, q [][]float64, r []float64) *reference.Quadratic {
	return Must(reference.NewQuadratic(Must(reference.DenseMatrix(q))(t), r))(t)
}

// LeastSquares returns ½‖Ax − b‖² + ½·ridge·‖x‖².
func LeastSquares(t testing.TB, a [][]float64, b []float64, ridge float64) *reference.Regression {
	return Must(reference.NewRegression(reference.LeastSquares, Must(reference.DenseMatrix(a))(t), b, ridge))(t)
}

// Interval is a box for one variable.
func Interval(lower, upper float64) reference.Set {
	return reference.Box{Lower: []float64{lower}, Upper: []float64{upper}}
}

// A Kind names the sets of a generated problem.
type Kind int

// Each kind adds one sort of set to those before it.
const (
	Free Kind = iota
	Boxes
	Simplices
	Balls
)

// Run draws a convex problem with blocks, gaps and sets of the given kind, a
// start, and an admissible periodic schedule with rests.
func Run(t testing.TB, random *rand.Rand, agents int, kind Kind, scale float64) (reference.Run, *reference.Recorded) {
	spec, n := reference.Spec{Delay: random.IntN(4), Gaps: slices.Repeat([]int{2}, agents)}, 0
	for range agents {
		size := 1 + random.IntN(3)
		n += size
		spec.Blocks = append(spec.Blocks, size)
		spec.Sets = append(spec.Sets, []reference.Set{
			reference.Space{},
			reference.Box{Lower: slices.Repeat([]float64{-0.7}, size), Upper: []float64{0.3, math.Inf(1), 1}[:size]},
			reference.Simplex{Total: 1.1},
			reference.Ball{Center: Normals(random, size), Radius: 0.6},
		}[random.IntN(int(kind)+1)])
	}
	if data := Data(random, n+3, n); random.IntN(2) == 0 {
		spec.Objective = Quadratic(t, Gram(data), Normals(random, n))
	} else {
		spec.Objective = LeastSquares(t, data, Normals(random, n+3), float64(random.IntN(2))/10)
	}
	p := Must(reference.NewProblem(spec))(t)
	start := Normals(random, n)
	p.Project(start)
	schedule := Must(reference.Record(p, reference.Random(random.Uint64()), 1+random.IntN(6)))(t)
	if len(schedule.Idle) > 0 {
		schedule.Idle[0] = nil // no rest spans the seam
	}
	return reference.Run{Problem: p, Stepsizes: p.LocalRule(scale), Start: start, Schedule: schedule}, schedule
}

// Extended is [Run] on boxes or no sets, with l1, own delays, a limit on threads, a
// mean loss and a stepsize for each variable. Each is there half of the time.
func Extended(t testing.TB, random *rand.Rand, agents int, kind Kind, scale float64) (reference.Run, *reference.Recorded) {
	run, _ := Run(t, random, agents, kind, scale)
	spec, coin := run.Problem.Spec(), func() bool { return random.IntN(2) == 0 }
	if coin() {
		spec.L1 = []float64{0.3 + random.Float64()}
	}
	if coin() {
		spec.OwnDelays = []int{1 + random.IntN(3)}
	}
	if coin() {
		spec.Threads, spec.Gaps = max(1, agents-1), nil
	}
	if f, ok := spec.Objective.(*reference.Regression); ok && coin() {
		spec.Objective = f.Mean()
	}
	p := Must(reference.NewProblem(spec))(t)
	run.Problem, run.Stepsizes = p, p.LocalRule(scale)
	if coin() {
		run.Stepsizes = p.VariableStepsizes(run.Stepsizes)
		for k := range run.Stepsizes {
			run.Stepsizes[k] *= 1 - random.Float64()/2
		}
	}
	for {
		schedule := Must(reference.Record(p, reference.Random(random.Uint64()), 2+random.IntN(5)))(t)
		if run.Schedule = schedule; p.CheckRepeated(schedule) == nil {
			return run, schedule
		}
	}
}

// WithLoss replaces a run's objective by a regression with that loss, at that multiple of the local rule.
func WithLoss(t testing.TB, random *rand.Rand, run reference.Run, loss reference.Loss, scale float64) reference.Run {
	spec, n := run.Problem.Spec(), run.Problem.Dim()
	targets := Normals(random, 2*n)
	for k := 0; loss.Facts().Labels && k < len(targets); k++ {
		targets[k] = math.Copysign(1, targets[k])
	}
	f := Must(reference.NewRegression(loss, Must(reference.DenseMatrix(Data(random, 2*n, n)))(t), targets, float64(random.IntN(2))/10))(t)
	if spec.Objective = f; random.IntN(2) == 0 {
		spec.Objective = f.Mean()
	}
	run.Problem = Must(reference.NewProblem(spec))(t)
	run.Stepsizes = run.Problem.LocalRule(scale)
	return run
}

// Edge fails its test unless holds is true just on one side of edge, and false just on the other.
// It is true below if below is set.
func Edge(t testing.TB, name string, edge float64, below bool, holds func(float64) bool) {
	t.Helper()
	const margin = 1e-4 // far more than the bounds are inflated by
	if holds(edge*(1-margin)) != below || holds(edge*(1+margin)) == below {
		t.Errorf("%s: the verdict does not change at %v", name, edge)
	}
}

// Bound fails its test unless got is the derived bound, or very little more.
func Bound(t testing.TB, name string, got, derived float64) {
	t.Helper()
	if !(got >= derived*(1-1e-12) && got <= derived*(1+1e-4)) {
		t.Errorf("%s is %v, but its derivation gives %v", name, got, derived)
	}
}
