package proofs

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/cholesky"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

var randomDrawsArgument = argument{
	supports: feature.Network | feature.Proximal | feature.Losses | feature.Momentum | feature.Jitter | feature.RandomDraws,
	shapes:   func(c *Certificate) error { return c.checkLists(c.Problem.Agents(), c.Problem.Agents(), 0) },
	prove: func(meter *work.Meter, c *Certificate) (Guarantee, error) {
		if !c.Problem.Features().Has(feature.RandomDraws) {
			return Guarantee{}, fmt.Errorf("%w: %s needs the agents drawn at random", ErrOutOfScope, c.Kind)
		}
		return converges(), checkExpectedDescent(meter, c)
	},
}

// checkExpectedDescent returns nil if
//
//	2(1 − β)Γ⁻¹ − qU − (1 − q)U_d − diag(staleness) ≻ 0,
//
// where ∇²f ⪯ U, U_d is U's diagonal blocks, and q is the chance that one agent is drawn given that another is.
func checkExpectedDescent(meter *work.Meter, c *Certificate) error {
	// entryError covers the error in U, and the few roundings on the way to an entry.
	const entryError = 0x1p-47
	p := c.Problem
	stepsizes, owners := p.VariableStepsizes(c.Stepsizes), p.Owners(p.Dim())
	if slices.ContainsFunc(slices.Concat(stepsizes, c.Proof.Weights, c.Proof.ReaderWeights), replay.Extreme) {
		return fmt.Errorf("%w: a stepsize or a weight is too far from 1", ErrUnsupported)
	}
	u, err := greatestHessian(meter, p)
	if err != nil {
		return err
	}
	staleness, err := c.expectedStaleness(meter)
	if err != nil {
		return err
	}
	together, _ := chanceTogether(p)
	var entries []reference.Entry
	for e := range u.Entries() {
		if owners[e.Row] != owners[e.Column] {
			e.Value *= together
		}
		if e.Row != e.Column {
			entries = append(entries, reference.Entry{Row: e.Row, Column: e.Column, Value: -e.Value})
		}
	}
	for k, i := range owners {
		gain := 2 * (1 - p.Momentum(i)) / stepsizes[k]
		loss := staleness[i]*replay.Inflation + entryError*(gain+math.Abs(u.At(k, k)))
		entries = append(entries, reference.Entry{Row: k, Column: k, Value: gain - u.At(k, k) - loss})
	}
	m, err := reference.NewMatrix(p.Dim(), p.Dim(), entries)
	if err == nil {
		_, err = cholesky.Margins(meter, m, entryError)
	}
	if errors.Is(err, cholesky.ErrNotProved) {
		return errors.New("its matrix was not proved positive definite")
	}
	return err
}

// chanceTogether returns q = (P − 1)/(N − 1) and 1 − q, each rounded once.
func chanceTogether(p *reference.Problem) (together, apart float64) {
	others := float64(p.Agents() - 1)
	if others == 0 {
		return 1, 0
	}
	return float64(p.Threads()-1) / others, float64(p.Agents()-p.Threads()) / others
}

// expectedStaleness returns what each agent pays for the stale reads, as a sum of terms that are not negative:
//
//	Σ_{k≥1} ( [some D_ij ≥ k]/W_i + (P/N)·(q (G_k v)_i/v_i + (1 − q)(G_k)_ii) ),   G_k = L_kᵀ W L_k,
//
// where L_k holds the L_ij whose delay is at least k.
func (c *Certificate) expectedStaleness(meter *work.Meter) ([]float64, error) {
	p, v, w := c.Problem, c.Proof.Weights, c.Proof.ReaderWeights
	drawn := float64(p.Threads()) / float64(p.Agents())
	together, apart := chanceTogether(p)
	paid := make([]float64, p.Agents())
	for i := range paid {
		sources, constants := p.Lipschitz().Row(i)
		shared := map[int]float64{} // Σ_{k ≤ D} (L_k v)_i, by D
		longest := 0
		for e, j := range sources {
			delay := p.Delay(i, j)
			if _, known := shared[delay]; !known {
				if err := meter.Spend(50 * float64(len(sources))); err != nil {
					return nil, err
				}
				for f, l := range sources {
					shared[delay] += constants[f] * v[l] * float64(min(delay, p.Delay(i, l)))
				}
			}
			longest = max(longest, delay)
			paid[j] += drawn * w[i] * constants[e] * (together*shared[delay]/v[j] + apart*constants[e]*float64(delay))
		}
		paid[i] += float64(longest) / w[i]
	}
	return paid, nil
}
