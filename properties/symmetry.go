package properties

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
)

// editable returns a trial, and its first steps as a draft.
func editable(ctx context.Context, s Subject, c Case) (*trial, *draft.Draft, error) {
	tr, err := newTrial(ctx, s, c)
	if err != nil {
		return nil, nil, err
	}
	d, err := draft.From(c.Run, min(c.Steps, comparedSteps))
	if err != nil {
		return nil, nil, undecided("%w", err)
	}
	return tr, d, nil
}

// ruleValue is a bound from the rule, in doubt by the rounding of its sum.
func ruleValue(bounds []float64, i int) ball {
	return ball{Mid: bounds[i], Radius: arith.Roundoff(len(bounds)+4) * bounds[i]}
}

// Locality checks Remark 1: agent i's bound depends only on its own constants L_ij
// and the delays on its own links. For each agent it changes every other delay, gap
// and coupling, and adds a far-off agent with a steep cost and long delays.
func Locality(ctx context.Context, s Subject, c Case) error {
	tr, d, err := editable(ctx, s, c)
	if err != nil {
		return err
	}
	original := c.Problem
	if d.Mean { // it must be over as many samples as after the change
		padded := d.Clone()
		padded.Matrix, padded.Vector = append(padded.Matrix, make([]float64, original.Dim())), append(padded.Vector, 1)
		if original, err = padded.Problem(); err != nil {
			return undecided("%w", err)
		}
	}
	before, err := tr.subject.bounds(original)
	if err != nil {
		return err
	}
	var j judge[ball]
	for i := 0; i < len(before) && j.err == nil; i++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		changed, err := disturb(c.Problem, d, i).Problem()
		if err != nil {
			return undecided("%w", err)
		}
		after, err := tr.subject.bounds(changed)
		if err != nil {
			return err
		}
		j.equal(claim{"locality (Remark 1)", "the bound on γ_i is the same after a change away from agent i"}, none, i,
			ruleValue(after, i), ruleValue(before, i))
	}
	return j.err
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
	for a := range d.Agents {
		for b := range d.Agents {
			if a != b || (a != i && p.Spec().OwnDelays != nil) {
				d.Delays[a][b] = min(2*p.LongestDelay()+3, reference.MaxDelay)
			}
		}
		if a != i {
			d.Agents[a].Gap, d.Agents[a].Set = min(d.Agents[a].Gap+20, reference.MaxDelay), nil
		}
	}
	for _, link := range p.Links() {
		if link.Reader == i || link.Source == i {
			d.Delays[link.Reader][link.Source] = link.Delay
		}
	}
	return d
}

// Relabelling checks that numbering the agents backwards does just that to the
// bounds on their stepsizes, and to the solver's first steps.
func Relabelling(ctx context.Context, s Subject, c Case) error {
	tr, d, err := editable(ctx, s, c)
	if err != nil {
		return err
	}
	order := draft.Count(len(d.Agents))
	slices.Reverse(order)
	return tr.compare(ctx, "relabelling the agents", d.Select(order), order, 1)
}

// Rescaling checks that 4f, with a quarter of each stepsize, gives the same first
// steps, and that the rule gives it a quarter of each bound.
func Rescaling(ctx context.Context, s Subject, c Case) error {
	tr, d, err := editable(ctx, s, c)
	if err != nil {
		return err
	}
	growth, factor, shrinkage := 4.0, 4.0, 4.0
	switch {
	case tr.objective.Quadratic():
	case tr.objective.Affine():
		factor = 2
	default:
		// These losses scale only by repeating the samples, which also changes what L_ij sets aside for rounding.
		d.Matrix, d.Vector, factor, shrinkage = slices.Repeat(d.Matrix, 4), slices.Repeat(d.Vector, 4), 1, 0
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
	return tr.compare(ctx, "rescaling f", d, draft.Count(len(d.Agents)), shrinkage)
}

// compare checks that a changed case runs as the trial's does. Its agent order[i]
// is the trial's agent i, and has a bound shrinkage times smaller, unless that is 0.
func (tr *trial) compare(ctx context.Context, change string, d *draft.Draft, order []int, shrinkage float64) error {
	run, err := d.Run()
	if err != nil {
		return undecided("%w", err)
	}
	before, err := tr.subject.bounds(tr.Problem)
	if err != nil {
		return err
	}
	after, err := tr.subject.bounds(run.Problem)
	if err != nil {
		return err
	}
	var j judge[ball]
	for i := range before {
		if shrinkage != 0 && !unlimited(tr.Problem, i) {
			j.equal(claim{change, "the bound on γ_i follows the change"}, none, i,
				ruleValue(after, order[i]).Mul(ball{Mid: shrinkage}), ruleValue(before, i))
		}
	}
	if j.err != nil {
		return j.err
	}
	original, err := tr.solve(ctx, d.Steps)
	if err != nil {
		return err
	}
	changed, err := follow(ctx, tr.subject, Case{run, d.Steps})
	if err != nil {
		return err
	}
	got := changed.estimates()
	for t := range got {
		got[t] = draft.Pick(got[t], order)
	}
	return agree(claim{change, "x^[i](t) differs between the case (−) and the changed case (+)"}, original.estimates(), got)
}
