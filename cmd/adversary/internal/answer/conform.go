package answer

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/properties/conform"
)

// Conform is whether a solver agrees with Algorithm 1.
type Conform struct {
	Valid       bool     `json:"valid"`
	Cases       int      `json:"cases"`
	Adversarial int      `json:"adversarial"`
	Steps       int      `json:"steps"`
	Failure     *failure `json:"failure"`
	Replay      optional `json:"replay"`
	Stderr      string   `json:"stderr"`
	remarks

	check ConformCheck
}

// A ConformCheck is what was asked of a solver.
type ConformCheck struct {
	Extended  bool
	With      []string // the additions to the paper's model
	Precision string
	Replay    string // the path of the one case to run, if any
	// Rerun is the command line that puts a saved case to the solver again.
	Rerun func(path string) string
}

// NewConform takes what a check returned, and saves a new failure. It returns no
// answer for an error that is neither a failure nor a stop.
func NewConform(ctx context.Context, check ConformCheck, passed conform.Summary, ended error, out outfile.File) (a *Conform, err error) {
	a = &Conform{Valid: ended == nil, Cases: passed.Cases, Adversarial: passed.Adversarial, Steps: passed.Steps, check: check}
	a.note()
	a.noteStop(ctx, ended != nil && ctx.Err() != nil, "check")
	if f, failed := errors.AsType[*conform.Failure](ended); failed {
		if a.Replay = optional(check.Replay); a.Replay == "" {
			a.Replay, err = save(out, f.Case)
		}
		a.explain(f)
	} else if ended != nil && !a.Stopped {
		return nil, ended
	}
	return a, err
}

type failure struct {
	Reason string   `json:"reason"`
	Cause  optional `json:"cause"`
	Agents int      `json:"agents"`
	Steps  int      `json:"steps"`
	*difference

	found *conform.Failure
}

type difference struct {
	Step      int    `json:"step"`
	Agent     int    `json:"agent"`
	Variable  int    `json:"variable"`
	Expected  number `json:"expected"`
	Seen      number `json:"seen"`
	Tolerance number `json:"tolerance"`
}

func (a *Conform) explain(f *conform.Failure) {
	a.Failure = &failure{Cause: optional(f.Cause), Agents: f.Case.Problem.Agents(), Steps: f.Case.Steps, found: f}
	if d := f.Difference; d != nil {
		a.Failure.Reason = fmt.Sprintf("the first wrong value is agent %d's, at step %d", d.Agent, d.Step)
		a.Failure.difference = &difference{d.Step, d.Agent, d.Variable, number(d.Expected), number(d.Seen), number(d.Tolerance)}
	} else if broken, is := errors.AsType[*conform.ProcessError](f.Err); is {
		if a.Failure.Reason = broken.Reason; broken.Hung {
			a.note("A solver that is slow to start or to answer needs a longer --answer-timeout.")
		}
	} else {
		a.Failure.Reason = f.Err.Error()
	}
}

// Describe implements [console.Answer].
func (a *Conform) Describe(t *console.Text) {
	switch {
	case a.Valid:
		t.Line("valid: the solver agrees with Algorithm 1 on %s, %s in all.", console.Count(a.Cases, "case"), console.Count(a.Steps, "step"))
		t.Blank()
		t.Field("Covered", a.coverage())
		t.Field("Tolerance", fmt.Sprintf("the rounding of one step in %s precision, with sums in any order", a.check.Precision))
	case a.Failure == nil:
		t.Line("undecided: the solver had passed %s.", console.Count(a.Cases, "case"))
		t.Blank()
	default:
		t.Line("not valid: %s.", a.Failure.Reason)
		t.Blank()
		a.Failure.describe(t)
	}
	if a.Replay != "" {
		path := console.Path(a.Replay)
		t.Verbatim("Rerun", a.check.Rerun(string(a.Replay)))
		t.Verbatim("Compare", fmt.Sprintf("adversary solve --replay %s --steps %d --trajectory", path, a.Failure.Steps))
	}
	label := "Its stderr"
	for line := range strings.Lines(a.Stderr) {
		t.Verbatim(label, strings.ReplaceAll(strings.TrimRight(line, "\n"), "\t", "    "))
		label = ""
	}
	t.Notes(a.Notes)
}

func (a *Conform) coverage() string {
	text := "quadratics with one variable per agent, free or in a box (--extended adds blocks, other sets and other objectives)"
	switch {
	case a.check.Replay != "":
		return "only the case in " + a.check.Replay
	case a.check.Extended:
		text = "quadratics and regressions with blocks, boxes, balls and simplices"
	}
	if len(a.check.With) > 0 {
		text += ", and the additions " + strings.Join(a.check.With, ", ")
	}
	return fmt.Sprintf("%s, with %s chosen by the adversary", text, console.Count(a.Adversarial, "schedule"))
}

func (a *failure) describe(t *console.Text) {
	if d := a.found.Difference; d != nil {
		t.Field("Expected", fmt.Sprintf("x(%d)[%d] = %v, to within %.2g", d.Step, d.Variable, d.Expected, d.Tolerance))
		t.Field("Seen", fmt.Sprint(d.Seen))
		var reads []string
		for _, read := range d.Reads {
			reads = append(reads, fmt.Sprintf("agent %d's block of x(%d)", read.Source, read.Time))
		}
		if d.Idle {
			t.Field("Update", fmt.Sprintf("none: agent %d is idle at t = %d", d.Agent, d.Step-1))
		} else if len(reads) > 0 && len(reads) <= 10 {
			t.Field("Update", fmt.Sprintf("at t = %d, from %s", d.Step-1, strings.Join(reads, ", ")))
		}
		if d.Earlier != nil {
			t.Field("Momentum", fmt.Sprintf("%v times the agent's step at t = %d", a.found.Case.Problem.Momentum(d.Agent), d.Earlier.Time))
		}
	}
	t.Field("Likely", string(a.Cause))
	t.Field("Case", console.Count(a.Agents, "agent")+", "+console.Count(a.Steps, "step"))
}
