package unbounded

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

const stretchSteps = 7

// randomStretch has blocks, a stepsize for each variable, and delays of both kinds. Two or three
// agents in the middle of a band share two threads, so the agents at its ends are no neighbours.
func randomStretch(t *testing.T, seed int) (reference.Run, *stretch) {
	const n = 14
	random := prooftest.Rand(seed)
	q := prooftest.Banded(t, n, 2+random.Float64(), random.NormFloat64(), random.NormFloat64())
	p := prooftest.Must(reference.NewProblem(reference.Spec{
		Objective: prooftest.Must(reference.NewQuadratic(q, nil))(t),
		Blocks:    []int{1, 2, 1, 2, 1, 2, 1, 1, 2, 1},
		Delay:     seed % 4, OwnDelays: []int{seed % 3}, Threads: 2,
	}))(t)
	schedule := &reference.Recorded{}
	for _, link := range p.Links() {
		schedule.Links = append(schedule.Links, [2]int{link.Reader, link.Source})
	}
	for range 3 {
		var ages []int
		for _, link := range p.Links() {
			ages = append(ages, random.IntN(link.Delay+1))
		}
		schedule.Ages = append(schedule.Ages, ages)
		schedule.Idle = append(schedule.Idle, []int{0, 1, 2, 3, 7, 8, 9, 4 + random.IntN(3)})
	}
	run := reference.Run{Problem: p, Schedule: schedule}
	for range n {
		run.Stepsizes = append(run.Stepsizes, 0.6*random.Float64()+0.01)
	}
	meter := work.NewMeter(t.Context(), work.Limit)
	rule := prooftest.Must(recurrence.New(p, run.Stepsizes))(t)
	form := prooftest.Must(quadratic.New(meter, p.Objective()))(t)
	plan := prooftest.Must(replay.NewPlan(meter, rule, form, schedule, reference.MaxDelay))(t)
	return run, prooftest.Must(newStretch(meter, plan, stretchSteps))(t)
}

// matrixOf returns the matrix of some steps of Algorithm 1 itself.
func matrixOf(t *testing.T, run reference.Run, steps int) *mat.Dense {
	n := run.Problem.Dim()
	m := mat.NewDense(n, n, nil)
	for k := range n {
		run.Start = make([]float64, n)
		run.Start[k] = 1
		m.SetCol(k, prooftest.Must(run.Observe(t.Context(), steps, nil))(t))
	}
	return m
}

// turnOf lists the turn that the proof speaks of, finding the neighbours from L.
func turnOf(p *reference.Problem, variables []int) *reference.Recorded {
	owners := p.Owners(p.Dim())
	var everyone, far, near []int
	for i := range p.Agents() {
		everyone = append(everyone, i)
		switch {
		case slices.ContainsFunc(variables, func(k int) bool { return owners[k] == i }):
		case slices.ContainsFunc(variables, func(k int) bool { return p.Lipschitz().At(i, owners[k]) > 0 }):
			near = append(near, i)
		default:
			far = append(far, i)
		}
	}
	turn := &reference.Recorded{}
	for _, i := range slices.Concat(far, near) {
		turn.Ages = append(turn.Ages, nil)
		turn.Idle = append(turn.Idle, slices.Concat(everyone[:i], everyone[i+1:]))
	}
	return turn
}

func TestTheTracesOfAStretchAreThoseOfAlgorithm1(t *testing.T) {
	for seed := range 24 {
		run, s := randomStretch(t, seed)
		phi := matrixOf(t, run, stretchSteps)
		turn := turnOf(run.Problem, s.variables)
		run.Schedule = turn
		product := matrixOf(t, run, len(turn.Ages))

		m, g, err := s.matrices()
		if err != nil {
			t.Fatal(err)
		}
		for k := range 4 {
			before := mat.Trace(product)
			product.Mul(mat.DenseCopyOf(product), phi)
			got := 0.0
			for j, column := range g {
				got += exact.Int(column[j].middle).Shift(-m.places).Float()
				g[j] = m.times(column)
			}
			if want := mat.Trace(product) - before; math.Abs(got-want) > 1e-10*mat.Norm(product, 1) {
				t.Errorf("seed %d, K = %d: the trace changes by %v, want %v", seed, k, got, want)
			}
		}
	}
}

func TestTheErrorsOfAStretchAreWithinTheirBound(t *testing.T) {
	const coarse, unrounded = 10, 10_000
	for seed := range 24 {
		run, s := randomStretch(t, seed)
		follow := func(a arithmetic, start exact.Number) []exact.Number {
			x := make([]exact.Number, run.Problem.Dim())
			x[s.variables[0]], a.meter = start, s.meter
			return prooftest.Must(s.follow(&a, x, s.neighbours))(t)
		}
		bounds := follow(arithmetic{ofErrors: true}, exact.Number{})
		rounded := follow(arithmetic{places: coarse}, exact.Power(0))
		for k, miss := range exact.Minus(rounded, follow(arithmetic{places: unrounded}, exact.Power(0))) {
			if miss.Abs().Shift(coarse).Cmp(bounds[k]) > 0 {
				t.Errorf("seed %d: variable %d is off by %v last places, past %v", seed, k, miss.Shift(coarse).Float(), bounds[k].Float())
			}
		}
	}
}

func TestATraceWithinItsRadiusProvesNothing(t *testing.T) {
	tripling := ballMatrix{columns: [][]ball{{{middle: big.NewInt(3), radius: new(big.Int)}}}}
	for radius, want := range map[int64]bool{0: true, 100: false} {
		g := [][]ball{{{middle: big.NewInt(100), radius: big.NewInt(radius)}}}
		if got := tripling.traceOutgrows(g); got != want {
			t.Errorf("with a radius of %d: got %v", radius, got)
		}
	}
}

// The traces 1, 1, 1, … meet the bound of the binomials exactly.
func TestAConstantTraceProvesNothing(t *testing.T) {
	one := []ball{{middle: big.NewInt(1), radius: new(big.Int)}}
	if passBinomials([][]ball{one, one}) {
		t.Error("a constant sequence is proved unbounded")
	}
}
