package certify_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A drawTree follows every sequence of draws on a problem with one variable for each agent.
type drawTree struct {
	p         *reference.Problem
	stepsizes []float64
	// By step: the mean cost, and the mean of Σ (1 − β) s²/γ so far.
	costs, energies []float64
}

// wouldStep returns agent i's step under the ages that, before the draw, would raise the cost most.
func (d *drawTree) wouldStep(past [][]float64, i int, last float64) (worst float64) {
	now, highest := past[len(past)-1], math.Inf(-1)
	from, to := d.p.LinksOf(i)
	for choice := range 1 << (to - from) {
		view, gradient, moved := slices.Clone(now), []float64{0}, slices.Clone(now)
		for k, link := range d.p.Links()[from:to] {
			view[link.Source] = past[max(0, len(past)-1-link.Delay*(choice>>k&1))][link.Source]
		}
		d.p.Objective().Gradient(gradient, view, i)
		moved[i] += d.p.Momentum(i)*last - d.stepsizes[i]*gradient[0]
		if l1 := d.p.L1(); l1 != nil {
			moved[i] = math.Copysign(max(math.Abs(moved[i])-d.stepsizes[i]*l1[i], 0), moved[i])
		}
		d.p.Set(i).Project(moved[i : i+1])
		if cost := d.p.Cost(moved); cost > highest {
			worst, highest = moved[i]-now[i], cost
		}
	}
	return worst
}

func (d *drawTree) grow(past [][]float64, last []float64, chance, energy float64) {
	t := len(past) - 1
	d.costs[t] += chance * d.p.Cost(past[t])
	d.energies[t] += chance * energy
	if t+1 == len(d.costs) {
		return
	}
	var steps []float64
	var draws []uint
	for i := range d.p.Agents() {
		steps = append(steps, d.wouldStep(past, i, last[i]))
	}
	for draw := range uint(1) << d.p.Agents() {
		if bits.OnesCount(draw) == d.p.Threads() {
			draws = append(draws, draw)
		}
	}
	for _, draw := range draws {
		next, taken, spent := slices.Clone(past[t]), slices.Clone(last), energy
		for i, step := range steps {
			if draw>>i&1 == 1 {
				next[i], taken[i] = next[i]+step, step
				spent += (1 - d.p.Momentum(i)) * step * step / d.stepsizes[i]
			}
		}
		d.grow(append(slices.Clip(past), next), taken, chance/float64(len(draws)), spent)
	}
}

// At a share θ of the certificate's edge, the mean cost falls by at least 1 − θ times the mean energy.
func TestExpectedDescentOverEveryDraw(t *testing.T) {
	const agents, steps, share = 4, 5, 0.99
	drawn, tightest := 0, math.Inf(1)
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 26))
		spec := reference.Spec{Threads: 1 + random.IntN(3), Draw: reference.RandomDraw}
		spec.Delays, spec.OwnDelays = fixture.Delays(agents, random.IntN(3), random), []int{random.IntN(2)}
		spec.Momentum, spec.L1 = []float64{0.3 * float64(random.IntN(2))}, []float64{0.1 * float64(random.IntN(2))}
		spec.Sets = []reference.Set{nil, nil, nil, reference.Box{Lower: []float64{-2}, Upper: []float64{0.5}}}
		p := fixture.Quadratic(fixture.Gram(agents, 5, random), nil, spec)
		if seed%3 == 0 {
			data := fixture.Must(reference.DenseMatrix(fixture.Gram(agents, 5, random)))
			spec.Objective = fixture.Must(reference.NewRegression([]reference.Loss{reference.Logistic, reference.Cauchy}[seed%2], data, []float64{1, -1, 1, 1}, 0))
			p = fixture.Must(reference.NewProblem(spec))
		}
		edge, _ := largestSafe(t, p, certify.Options{Effort: 0.02})
		if edge.Certificate.Kind != proofs.RandomDraws {
			continue
		}
		drawn++
		d := &drawTree{p: p, stepsizes: p.LocalRule(share * edge.Scale), costs: make([]float64, steps+1), energies: make([]float64, steps+1)}
		start := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		p.Project(start)
		d.grow([][]float64{start}, make([]float64, agents), 1, 0)
		floats.AddConst(-d.costs[0], d.costs)
		for step := 1; step <= steps; step++ {
			tightest = min(tightest, -d.costs[step]/d.energies[step])
			if d.costs[step] > -(1-share)*d.energies[step] {
				t.Errorf("seed %d: after %d steps the mean cost has changed by %v, for an energy of %v", seed, step, d.costs[step], d.energies[step])
			}
		}
	}
	if drawn < 8 || tightest > 0.3 {
		t.Errorf("only %d problems had that certificate, and the cost fell by at least %v of the energy", drawn, tightest)
	}
}
