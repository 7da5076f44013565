package answer

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Refute is a problem that breaks a rule, or the lack of one. It has the keys of a search.
type Refute struct {
	*Search
	Rule string `json:"rule"`
	// Ascent is a shorter counterexample than the first, to descent only, or nil.
	Ascent *Refute `json:"ascent,omitempty"`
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

// AddAscent saves a second counterexample, if it takes fewer updates to check.
func (a *Refute) AddAscent(ctx context.Context, ascent adversary.Result, out outfile.File) (err error) {
	updates := func(w *proofs.Witness) int { return w.Problem.Agents() * len(w.Schedule.Ages) }
	if ascent.Witness != nil && updates(ascent.Witness) < updates(a.Result.Witness) {
		a.Ascent, err = NewRefute(ctx, a.Rule, 1, ascent, out)
	}
	return err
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
	a.describeCounterexample(t)
	t.Notes(a.Notes)
	if b := a.Ascent; b != nil {
		t.Blank()
		t.Line("Easier to check by hand: on a problem with %s, %s.", console.Count(b.Problem.Agents(), "agent"), Failure(b.proved))
		t.Blank()
		b.describeCounterexample(t)
	}
}

// LeastRefuted is the least multiple of a rule that was broken. It has the keys of a [Refute].
type LeastRefuted struct {
	Least *number `json:"least"`
	*Refute
}

// NewLeastRefuted saves the witness.
func NewLeastRefuted(ctx context.Context, rule string, found adversary.Breach, out outfile.File) (*LeastRefuted, error) {
	a, err := NewRefute(ctx, rule, 1, found.Result, out)
	return &LeastRefuted{Least: ifPositive(number(found.Scale)), Refute: a}, err
}

// Describe implements [console.Answer].
func (a *LeastRefuted) Describe(t *console.Text) {
	if a.Least == nil {
		a.Refute.Describe(t)
		return
	}
	least := rounding.Up.Figure(float64(*a.Least))
	t.Line("%s at %s times the rule: on a problem with %s, %s.", a.Verdict, least, console.Count(a.Problem.Agents(), "agent"), Failure(a.proved))
	t.Blank()
	t.Field("Rule", a.Rule)
	t.Field("Meaning", "That is the least multiple that was broken, so no safe constant for the rule reaches it. Smaller ones were not proved safe.")
	a.describeCounterexample(t)
	t.Notes(a.Notes)
}

func (a *Refute) describeCounterexample(t *console.Text) {
	a.describeRun(t, a.Result.Witness)
	a.describe(t)
	t.Field("Schedule", a.Pattern)
	a.describeWitness(t)
}

// printedAgents is the most agents whose numbers are always listed in full.
const printedAgents = 10

// describeRun prints all that is needed to follow the witness by hand.
func (a *Refute) describeRun(t *console.Text, w *proofs.Witness) {
	p := w.Problem
	list := func(values []float64) string { return "[" + abridged(rounding.Nearest, numbers(values)) + "]" }
	matrix := func(label string, entry func(i, j int) float64) {
		if summary := summariseClique(p.Agents(), entry); summary != "" {
			t.Field(label, summary)
			return
		}
		for i := range p.Agents() {
			row := make([]float64, p.Agents())
			for j := range row {
				row[j] = entry(i, j)
			}
			t.Verbatim(label, list(row))
			label = ""
		}
	}
	if f := p.Describe().Quadratic; f != nil {
		matrix("Q", f.Q().At)
		if floats.Norm(f.R(), 1) > 0 {
			t.Field("r", list(f.R()))
		}
	}
	if box, _ := p.Bounds(); p.Constrained() {
		t.Field("Box", list(box.Lower)+" to "+list(box.Upper))
	}
	matrix("Delays", func(i, j int) float64 { return float64(p.Delay(i, j)) })
	stepsizes := "[" + abridged(rounding.Up, numbers(w.Stepsizes)) + "]"
	if len(w.Stepsizes) > printedAgents {
		stepsizes = rounding.Up.Span(w.Stepsizes)
	}
	t.Field("Stepsizes", fmt.Sprintf("%s (%s times the paper's bound)", stepsizes, rounding.Up.Span(a.Stepsizes.Scales)))
	t.Field("Start", list(w.Start))
	const handSteps = 8
	if steps := len(w.Schedule.Ages); w.Claim == proofs.Ascent && steps <= handSteps {
		t.Verbatim("Run", fmt.Sprintf("x(0) = %s, f = %s", list(w.Start), console.Figure(p.Cost(w.Start))))
		_, _ = w.Run().Observe(context.Background(), steps, func(step reference.Step) bool { // it was verified, so it runs
			t.Verbatim("", fmt.Sprintf("x(%d) = %s, f = %s", step.Time+1, list(step.After), console.Figure(p.Cost(step.After))))
			return true
		})
	}
}

// summariseClique puts a large matrix into words if it has one value on its diagonal and one off it.
func summariseClique(n int, entry func(i, j int) float64) string {
	if n <= printedAgents {
		return ""
	}
	own, other := entry(0, 0), entry(0, 1)
	for i := range n {
		for j := range n {
			if i == j && entry(i, j) != own || i != j && entry(i, j) != other {
				return ""
			}
		}
	}
	return fmt.Sprintf("%d × %d, with %s on the diagonal and %s elsewhere", n, n, console.Figure(own), console.Figure(other))
}
