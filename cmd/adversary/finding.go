package main

import (
	"fmt"
	"math"

	"example.com/stalemate/proofs"
)

// A finding is what a witness was proved to show, as part of an answer.
type finding struct {
	Statement string  `json:"proved,omitempty"`
	Period    int     `json:"period,omitempty"`
	Unbounded *bool   `json:"unbounded,omitempty"`
	Rate      *number `json:"rate,omitempty"`
	Rise      *number `json:"rise,omitempty"`
}

func newFinding(w *proofs.Witness, proved *proofs.Finding) finding {
	f := finding{Statement: proved.Statement, Period: len(w.Schedule.Ages)}
	switch proved.Claim {
	case proofs.Divergence:
		f.Unbounded, f.Rate = new(proved.Unbounded), new(number(proved.Rate))
	case proofs.Ascent:
		f.Rise = new(number(proved.Rise))
	}
	return f
}

func (f finding) describe(p *page) {
	p.field("Proved", f.Statement)
	if f.Rate != nil {
		p.field("Growth", describeGrowth(float64(*f.Rate)))
	}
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
		100*(rate-1), count(int(doubling), "step"))
}

// failure says in a few words what a claim means.
func failure(claim proofs.Claim) string {
	switch claim {
	case proofs.Divergence:
		return "the iterates diverge"
	case proofs.Ascent:
		return "the cost ends above where it began"
	case proofs.Cycle:
		return "the iterates cycle for ever"
	default:
		return "the run fails"
	}
}
