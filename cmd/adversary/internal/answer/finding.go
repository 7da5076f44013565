package answer

import (
	"fmt"
	"math"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/proofs"
)

// A finding is what a witness was proved to show, as part of an answer.
type finding struct {
	Statement         string  `json:"proved,omitempty"`
	BreaksConvergence *bool   `json:"breaks_convergence,omitempty"`
	BreaksDescent     *bool   `json:"breaks_descent,omitempty"`
	Period            int     `json:"period,omitempty"`
	Unbounded         *bool   `json:"unbounded,omitempty"`
	ListedRun         *bool   `json:"listed_run,omitempty"`
	Rate              *number `json:"rate,omitempty"`
	Rise              *number `json:"rise,omitempty"`
	AtLeast           *number `json:"at_least,omitempty"`

	proved *proofs.Finding
}

func newFinding(w *proofs.Witness, proved *proofs.Finding) finding {
	f := finding{
		Statement: proved.Statement, Period: len(w.Schedule.Ages), proved: proved,
		BreaksConvergence: new(proved.BreaksConvergence()), BreaksDescent: new(proved.BreaksDescent()),
	}
	switch proved.Claim {
	case proofs.Divergence:
		f.Unbounded, f.ListedRun, f.Rate = new(proved.Unbounded), new(proved.ListedRun), ifPositive(number(proved.Rate))
	case proofs.Slow:
		f.ListedRun, f.Rate, f.AtLeast = new(proved.ListedRun), new(number(proved.Rate)), tenfold(rounding.Down, proved.Rate)
	case proofs.Ascent:
		f.Rise = new(number(proved.Rise))
	}
	return f
}

func (f finding) describe(t *console.Text) {
	t.Field("Proved", f.Statement)
	switch {
	case f.proved.BreaksConvergence():
		t.Field("Breaks", "convergence and descent")
	case onlyGrows(f.proved):
		t.Field("Breaks", "descent only: the growth may be a transient")
	case f.proved.BreaksDescent():
		t.Field("Breaks", "descent only")
	}
	if f.AtLeast != nil {
		t.Field("Rate", fmt.Sprintf("In the long run, a tenfold fall in that distance takes at least %s steps.", tenfoldCell(rounding.Down, f.AtLeast)))
		t.Field("Breaks", "nothing: a slow run may still converge")
	}
	if f.Rate != nil && f.proved != nil && f.proved.Unbounded { // a transient has no lasting rate
		t.Field("Growth", describeGrowth(float64(*f.Rate)))
	}
}

// onlyGrows reports whether a witness aimed at convergence, and broke only descent.
func onlyGrows(proved *proofs.Finding) bool {
	return proved != nil && proved.Claim == proofs.Divergence && !proved.BreaksConvergence()
}

func describeGrowth(rate float64) string {
	switch {
	case !(rate > 1) || math.IsInf(rate, 0):
		return ""
	case rate >= 1.5:
		return fmt.Sprintf("about %.3g-fold a step (float64 estimate)", rate)
	}
	doubling := math.Round(math.Ln2 / math.Log(rate))
	return fmt.Sprintf("about %.3g%% a step, doubling every %s (float64 estimate)",
		100*(rate-1), console.Count(int(doubling), "step"))
}

// Failure says in a few words what was proved.
func Failure(proved *proofs.Finding) string {
	switch {
	case proved.Claim == proofs.Ascent:
		return "the cost ends above where it began"
	case proved.Claim == proofs.Slow:
		return fmt.Sprintf("a tenfold fall can take at least %s steps in the long run", tenfoldCell(rounding.Down, tenfold(rounding.Down, proved.Rate)))
	case proved.Claim == proofs.Cycle:
		return "the iterates cycle for ever"
	case onlyGrows(proved):
		return "the iterates grow, perhaps only for a while"
	case proved.ListedRun:
		return "the iterates diverge"
	default:
		return "some admissible run diverges"
	}
}

// found ends the headline of a search.
func (f finding) found() string {
	switch {
	case f.proved == nil:
		return "no counterexample was proved"
	case f.proved.Unbounded && !f.proved.ListedRun:
		return Failure(f.proved)
	}
	return "under the schedule found, " + Failure(f.proved)
}
