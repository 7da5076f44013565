package proofs

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

func rat(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func addProduct(sum, a, b *big.Rat) *big.Rat { return sum.Add(sum, new(big.Rat).Mul(a, b)) }

// ratRow returns constant plus row i of m times x.
func ratRow(m *reference.Matrix, i int, x []*big.Rat, constant float64) *big.Rat {
	sum := rat(constant)
	columns, values := m.Row(i)
	for e, j := range columns {
		addProduct(sum, rat(values[e]), x[j])
	}
	return sum
}

func ratValue(p *reference.Problem, x []*big.Rat) *big.Rat {
	twice := new(big.Rat)
	switch f := p.Objective().(type) {
	case *reference.Quadratic:
		for k := range x {
			addProduct(twice, x[k], ratRow(f.Q(), k, x, 2*f.R()[k]))
		}
	case *reference.Regression:
		for k, b := range f.B() {
			miss := ratRow(f.A(), k, x, -b)
			addProduct(twice, miss, miss)
		}
		for _, entry := range x {
			addProduct(twice, rat(f.Ridge()), new(big.Rat).Mul(entry, entry))
		}
	}
	return twice.Mul(twice, rat(0.5))
}

// ratSlope is a central difference, which is exact for a quadratic.
func ratSlope(p *reference.Problem, x []*big.Rat, k int) *big.Rat {
	above, below := slices.Clone(x), slices.Clone(x)
	above[k], below[k] = new(big.Rat).Add(x[k], rat(0.5)), new(big.Rat).Sub(x[k], rat(0.5))
	return new(big.Rat).Sub(ratValue(p, above), ratValue(p, below))
}

func ratProject(set reference.Set, y []*big.Rat) {
	greater := func(a, b *big.Rat) *big.Rat { return slices.MaxFunc([]*big.Rat{a, b}, (*big.Rat).Cmp) }
	switch set := set.(type) {
	case reference.Box:
		for k := range y {
			if y[k] = greater(y[k], rat(set.Lower[k])); !math.IsInf(set.Upper[k], 0) && y[k].Cmp(rat(set.Upper[k])) > 0 {
				y[k] = rat(set.Upper[k])
			}
		}
	case reference.Simplex:
		// θ is the greatest (sum − total)/size over all subsets.
		theta := rat(-math.MaxFloat64)
		for subset := 1; subset < 1<<len(y); subset++ {
			sum, size := rat(-set.Total), 0.0
			for k := range y {
				if subset>>k&1 == 1 {
					sum.Add(sum, y[k])
					size++
				}
			}
			theta = greater(theta, sum.Quo(sum, rat(size)))
		}
		for k := range y {
			y[k] = greater(new(big.Rat).Sub(y[k], theta), rat(0))
		}
	}
}

// ratRun is Algorithm 1 in big.Rat, sharing no code with the proofs.
func ratRun(t *testing.T, run reference.Run, steps int) [][]*big.Rat {
	p := run.Problem
	xs := [][]*big.Rat{nil}
	for _, x := range run.Start {
		xs[0] = append(xs[0], rat(x))
	}
	for i := range p.Agents() {
		from, to := p.Block(i)
		ratProject(p.Set(i), xs[0][from:to])
	}
	for move := range prooftest.Must(run.Schedule.Moves(p))(t) {
		now := len(xs) - 1
		if now == steps {
			break
		}
		next := slices.Clone(xs[now])
		for i, idle := range move.Idle {
			if idle {
				continue
			}
			view := slices.Clone(xs[now])
			for k, link := range p.Links() {
				if from, to := p.Block(link.Source); link.Reader == i {
					copy(view[from:to], xs[max(0, now-move.Ages[k])][from:to])
				}
			}
			from, to := p.Block(i)
			for k := from; k < to; k++ {
				next[k] = addProduct(new(big.Rat).Set(next[k]), rat(-run.Stepsizes[i]), ratSlope(p, view, k))
			}
			ratProject(p.Set(i), next[from:to])
		}
		xs = append(xs, next)
	}
	return xs
}

func TestReplayAgreesWithRationals(t *testing.T) {
	for seed := range 30 {
		run, _ := prooftest.Run(t, prooftest.Rand(seed), 3, prooftest.Simplices, 4)
		steps := seed % 7
		got, want := prooftest.Must(Replay(t.Context(), run, steps))(t), ratRun(t, run, steps)
		if !slices.EqualFunc(got, want, func(a, b []*big.Rat) bool {
			return slices.EqualFunc(a, b, func(x, y *big.Rat) bool { return x.Cmp(y) == 0 })
		}) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestReplayRefuses(t *testing.T) {
	run := stalestClique(t, 3).Run()
	if _, err := Replay(t.Context(), run, -1); err == nil {
		t.Error("a negative length was accepted")
	}
	if _, err := Replay(t.Context(), run, math.MaxInt32); !errors.Is(err, ErrTooCostly) {
		t.Errorf("a huge length: got %v", err)
	}
	if _, err := Replay(t.Context(), reference.Run{}, 1); err == nil {
		t.Error("an empty run was accepted")
	}
	if _, err := Replay(t.Context(), ballCycle(t).Run(), 1); !errors.Is(err, ErrUnsupported) {
		t.Errorf("a ball: got %v", err)
	}
}
