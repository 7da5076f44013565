package prooftest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// Rule returns the recurrence of a problem, in which every variable has the given weights on its own past.
func Rule(t testing.TB, p *reference.Problem, stepsizes []float64, past ...float64) *recurrence.Recurrence {
	rule := Must(recurrence.New(p, stepsizes))(t)
	for _, weight := range past {
		rule.Past = append(rule.Past, slices.Repeat([]float64{weight}, p.Dim()))
	}
	return rule
}

// RandomRule returns the recurrence of a run, with random weights on so many steps of each variable's own past.
func RandomRule(t testing.TB, random *rand.Rand, run reference.Run, steps int) *recurrence.Recurrence {
	rule := Rule(t, run.Problem, run.Stepsizes, make([]float64, steps)...)
	for _, weights := range rule.Past {
		for k := range weights {
			weights[k] = 1.2*random.Float64() - 0.3
		}
	}
	return rule
}

// Naive returns x(steps). It keeps every iterate, and a list of all the steps that each variable has taken.
func Naive(t testing.TB, rule *recurrence.Recurrence, schedule reference.Schedule, start []float64, steps int) []float64 {
	p := rule.Problem
	xs, taken := [][]float64{start}, make([][]float64, len(start))
	for move := range Must(schedule.Moves(p))(t) {
		now := len(xs) - 1
		if now == steps {
			break
		}
		next := slices.Clone(xs[now])
		for i, idle := range move.Idle {
			if idle {
				continue
			}
			view, gradient := slices.Clone(xs[now]), make([]float64, len(start))
			for k, link := range p.Links() {
				if from, to := p.Block(link.Source); link.Reader == i {
					copy(view[from:to], xs[max(0, now-move.Ages[k])][from:to])
				}
			}
			p.Objective().Gradient(gradient, view, 0)
			from, to := p.Block(i)
			for k := from; k < to; k++ {
				next[k] -= rule.Stepsizes[k] * gradient[k]
				for m := range min(len(rule.Past), len(taken[k])) {
					next[k] += rule.Past[m][k] * taken[k][m]
				}
				if p.L1() != nil {
					next[k] = math.Copysign(max(math.Abs(next[k])-rule.Stepsizes[k]*p.L1()[k], 0), next[k])
				}
			}
			p.Set(i).Project(next[from:to])
			for k := from; k < to; k++ {
				taken[k] = slices.Insert(taken[k], 0, next[k]-xs[now][k])
			}
		}
		xs = append(xs, next)
	}
	return xs[steps]
}
