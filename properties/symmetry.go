package properties

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
)

// edited gives the claims a trial, and its first steps as a draft.
func edited(ctx context.Context, s Subject, c Case, claims func(*trial, *draft.Draft)) error {
	return try(ctx, s, c, func(tr *trial) { claims(tr, orGiveUp(draft.From(c.Run, min(c.Steps, comparedSteps)))) })
}

// ruleValue is a bound from the rule, in doubt by the rounding of its sum.
func ruleValue(bounds []float64, i int) ball {
	return ball{Mid: bounds[i], Radius: arith.Roundoff(len(bounds)+4) * bounds[i]}
}

// Locality checks Remark 1: agent i's bound depends only on its own constants L_ij
// and the delays on its own links. For each agent it changes every other delay, gap,
// momentum and coupling, and adds a far-off agent with a steep cost and long delays.
func Locality(ctx context.Context, s Subject, c Case) error {
	locality := claim{"locality (Remark 1)", "the bound on γ_i is the same after a change away from agent i"}
	return edited(ctx, s, c, func(tr *trial, d *draft.Draft) {
		original := c.Problem
		if d.Mean { // it must be over as many samples as after the change
			padded := d.Clone()
			padded.Matrix, padded.Vector = append(padded.Matrix, make([]float64, original.Dim())), append(padded.Vector, 1)
			original = orGiveUp(padded.Problem())
		}
		before := tr.subject.bounds(original)
		for i := range before {
			stopOn(ctx.Err())
			after := tr.subject.bounds(orGiveUp(disturb(c.Problem, d, i).Problem()))
			equal(locality, none, i, ruleValue(after, i), ruleValue(before, i))
		}
	})
}

// disturb changes all that agent i need not know. The result has no schedule.
func disturb(p *reference.Problem, original *draft.Draft, i int) *draft.Draft {
	bare := *original
	bare.Rows, bare.AnyGap = nil, bare.Threads > 0
	d := bare.Clone()
	from, to := p.Block(i)
	own := func(k int) bool { return from <= k && k < to }
	steep := 1.0
	for row := range d.Matrix {
		steep = max(steep, 8*floats.Norm(d.Matrix[row], 1))
		d.Matrix[row] = append(d.Matrix[row], 0)
	}
	// For a quadratic this is the new agent's row of Q. Otherwise it is a sample that leaves block i out.
	extra := make([]float64, p.Dim()+1)
	d.Matrix, d.Vector = append(d.Matrix, extra), append(d.Vector, 1)
	for k := range extra {
		if own(k) {
			continue
		}
		extra[k] = steep
		for l := k; l < len(extra) && d.Loss == ""; l++ {
			if !own(l) {
				d.SetEntry(k, l, steep+d.Matrix[k][l]/2)
			}
		}
	}
	d.Agents = append(d.Agents, draft.Agent{Start: []float64{0}})
	d.Delays = draft.Table[int](len(d.Agents), len(d.Agents))
	if original.Jitters != nil {
		d.Jitters = draft.Table[int](len(d.Agents), len(d.Agents))
	}
	for a := range d.Agents {
		for b := range d.Agents {
			if a != b || (a != i && p.Spec().OwnDelays != nil) {
				d.Delays[a][b] = min(2*p.LongestDelay()+3, reference.MaxDelay)
			}
		}
		if a != i {
			d.Agents[a].Gap, d.Agents[a].Set = min(d.Agents[a].Gap+20, reference.MaxDelay), nil
			d.Agents[a].Momentum /= 2
		}
	}
	for _, link := range p.Links() {
		if link.Reader == i || link.Source == i {
			d.Delays[link.Reader][link.Source] = link.Delay
			if d.Jitters != nil {
				d.Jitters[link.Reader][link.Source] = original.Jitters[link.Reader][link.Source]
			}
		}
	}
	return d
}

// Relabelling checks that numbering the agents backwards does just that to the
// bounds on their stepsizes, and to the solver's first steps.
func Relabelling(ctx context.Context, s Subject, c Case) error {
	return edited(ctx, s, c, func(tr *trial, d *draft.Draft) {
		order := draft.Count(len(d.Agents))
		slices.Reverse(order)
		tr.compare("relabelling the agents", d.Select(order), order, 1)
	})
}

// Rescaling checks that 4f, with a quarter of each stepsize, gives the same first
// steps, and that the rule gives it a quarter of each bound.
func Rescaling(ctx context.Context, s Subject, c Case) error {
	return edited(ctx, s, c, func(tr *trial, d *draft.Draft) {
		growth, factor, divisor := 4.0, 4.0, 4.0
		switch {
		case tr.objective.Quadratic():
		case tr.objective.Affine():
			factor = 2
		default:
			// These losses scale only by repeating the samples, which also changes what L_ij sets aside for rounding.
			d.Matrix, d.Vector, factor, divisor = slices.Repeat(d.Matrix, 4), slices.Repeat(d.Vector, 4), 1, 0
			if d.Mean {
				growth = 1 // and a mean stays as it was
			}
		}
		d.Ridge *= growth
		for _, agent := range d.Agents {
			floats.Scale(1/growth, agent.Stepsizes)
			floats.Scale(growth, agent.L1)
		}
		floats.Scale(factor, d.Vector)
		for _, row := range d.Matrix {
			floats.Scale(factor, row)
		}
		tr.compare("rescaling f", d, draft.Count(len(d.Agents)), divisor)
	})
}

// compare checks that a changed case runs as the trial's does. Its agent order[i]
// is the trial's agent i, and has its bound over the divisor, unless that is 0.
func (tr *trial) compare(change string, d *draft.Draft, order []int, divisor float64) {
	run := orGiveUp(d.Run())
	before, after := tr.subject.bounds(tr.Problem), tr.subject.bounds(run.Problem)
	for i := range before {
		if divisor != 0 && !unlimited(tr.Problem, i) {
			equal(claim{change, "the bound on γ_i follows the change"}, none, i,
				ruleValue(after, order[i]).Mul(ball{Mid: divisor}), ruleValue(before, i))
		}
	}
	want := tr.solve(d.Steps).estimates()
	got := newTrial(tr.ctx, tr.subject, Case{run, d.Steps}).solve(d.Steps).estimates()
	for t := range got {
		got[t] = draft.Pick(got[t], order)
	}
	agree(claim{change, "x^[i](t) differs between the case (−) and the changed case (+)"}, want, got)
}
