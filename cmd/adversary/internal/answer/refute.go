package answer

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Refute is a problem that breaks a rule, or the lack of one. It has the keys of a search.
type Refute struct {
	*Search
	Rule string `json:"rule"`
}

// NewRefute saves the witness against scale times a rule.
func NewRefute(ctx context.Context, rule string, scale float64, result adversary.Result, out outfile.File) (a *Refute, err error) {
	if a = (&Refute{Rule: rule}); scale != 1 {
		a.Rule = fmt.Sprintf("%v * (%s)", scale, rule)
	}
	p, s := &input.Problem{}, input.Stepsizes{}
	if w := result.Witness; w != nil {
		p.Problem = w.Problem
		s, _ = input.Measure(w.Problem, w.Stepsizes) // they were verified, so they fit
	}
	a.Search, err = NewSearch(ctx, p, s, result, out)
	return a, err
}

// Describe implements [console.Answer].
func (a *Refute) Describe(t *console.Text) {
	if a.Witness == "" {
		t.Line("unknown: no problem was found that breaks the rule.")
		t.Blank()
		t.Field("Rule", a.Rule)
		t.Field("Meaning", `That does not show that it is safe: only small quadratics were tried, with no gaps or own delays. `+
			`To look harder, raise --effort. To prove it on your own problem, use "adversary certify --rule".`)
		t.Notes(a.Notes)
		return
	}
	t.Line("%s: on a problem with %s, %s.", a.Verdict, console.Count(a.Problem.Agents(), "agent"), Failure(a.proved))
	t.Blank()
	t.Field("Rule", a.Rule)
	a.describeRun(t, a.Result.Witness)
	a.describe(t)
	t.Field("Schedule", a.Pattern)
	a.describeWitness(t)
	if a.proved.Claim != proofs.Ascent && a.Period > 1 {
		t.Field("Simpler", "--claim ascent may break descent in a few steps.")
	}
	t.Notes(a.Notes)
}

// describeRun prints all that is needed to follow the witness by hand.
func (a *Refute) describeRun(t *console.Text, w *proofs.Witness) {
	p := w.Problem
	list := func(values []float64) string { return "[" + abridged(numbers(values)) + "]" }
	matrix := func(label string, entry func(i, j int) float64) {
		for i := range p.Agents() {
			row := make([]float64, p.Agents())
			for j := range row {
				row[j] = entry(i, j)
			}
			t.Verbatim(label, list(row))
			label = ""
		}
	}
	if f, ok := p.Objective().(*reference.Quadratic); ok {
		matrix("Q", f.Q().At)
		if floats.Norm(f.R(), 1) > 0 {
			t.Field("r", list(f.R()))
		}
	}
	if box, _ := p.Bounds(); p.Constrained() {
		t.Field("Box", list(box.Lower)+" to "+list(box.Upper))
	}
	matrix("Delays", func(i, j int) float64 { return float64(p.Delay(i, j)) })
	t.Field("Stepsizes", fmt.Sprintf("%s (%s times the paper's bound)", list(w.Stepsizes), console.Span(a.Stepsizes.Scales)))
	t.Field("Start", list(w.Start))
}
