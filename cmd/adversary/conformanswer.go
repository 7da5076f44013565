package main

import (
	"errors"
	"fmt"
	"strings"

	"example.com/stalemate/properties/conform"
)

type conformAnswer struct {
	Valid       bool           `json:"valid"`
	Cases       int            `json:"cases"`
	Adversarial int            `json:"adversarial"`
	Steps       int            `json:"steps"`
	Failure     *failureAnswer `json:"failure"`
	Replay      optional       `json:"replay"`
	Stderr      string         `json:"stderr"`
	Stopped     bool           `json:"stopped"`
	Notes       []string       `json:"notes"`

	command *conformCommand
	rerun   string
}

type failureAnswer struct {
	Reason string   `json:"reason"`
	Cause  optional `json:"cause"`
	Agents int      `json:"agents"`
	Steps  int      `json:"steps"`
	*differenceAnswer

	failure *conform.Failure
}

type differenceAnswer struct {
	Step      int    `json:"step"`
	Agent     int    `json:"agent"`
	Variable  int    `json:"variable"`
	Expected  number `json:"expected"`
	Seen      number `json:"seen"`
	Tolerance number `json:"tolerance"`
}

func (a *conformAnswer) explain(f *conform.Failure, path string) {
	a.Replay = optional(path)
	a.Failure = &failureAnswer{Cause: optional(f.Cause), Agents: f.Case.Problem.Agents(), Steps: f.Case.Steps, failure: f}
	if d := f.Difference; d != nil {
		a.Failure.Reason = fmt.Sprintf("the first wrong value is agent %d's, at step %d", d.Agent, d.Step)
		a.Failure.differenceAnswer = &differenceAnswer{d.Step, d.Agent, d.Variable, number(d.Expected), number(d.Seen), number(d.Tolerance)}
	} else if broken, is := errors.AsType[*conform.ProcessError](f.Err); is {
		if a.Failure.Reason = broken.Reason; broken.Hung {
			a.Notes = append(a.Notes, "A solver that is slow to start or to answer needs a longer --answer-timeout.")
		}
	} else {
		a.Failure.Reason = f.Err.Error()
	}
}

func (a *conformAnswer) describe(p *page) {
	switch {
	case a.Valid:
		p.line("valid: the solver agrees with Algorithm 1 on %s, %s in all.", count(a.Cases, "case"), count(a.Steps, "step"))
		p.blank()
		p.field("Covered", a.coverage())
		p.field("Tolerance", fmt.Sprintf("the rounding of one step in %s precision, with sums in any order", a.command.precision))
	case a.Failure == nil:
		p.line("undecided: the solver had passed %s.", count(a.Cases, "case"))
		p.blank()
	default:
		p.line("not valid: %s.", a.Failure.Reason)
		p.blank()
		a.Failure.describe(p)
	}
	if a.Replay != "" {
		path := pathArgument(string(a.Replay))
		p.verbatim("Rerun", a.rerun)
		p.verbatim("Compare", fmt.Sprintf("adversary solve --replay %s --steps %d --trajectory", path, a.Failure.Steps))
	}
	label := "Its stderr"
	for line := range strings.Lines(a.Stderr) {
		p.verbatim(label, strings.ReplaceAll(strings.TrimRight(line, "\n"), "\t", "    "))
		label = ""
	}
	p.notes(a.Notes)
}

func (a *conformAnswer) coverage() string {
	text := "quadratics with one variable per agent, free or in a box (--extended adds blocks, other sets and other objectives)"
	switch {
	case a.command.flags.Changed("replay"):
		return "only the case in " + a.command.replay
	case a.command.extended:
		text = "quadratics and regressions with blocks, boxes, balls and simplices"
	}
	return fmt.Sprintf("%s, with %s chosen by the adversary", text, count(a.Adversarial, "schedule"))
}

func (a *failureAnswer) describe(p *page) {
	if d := a.failure.Difference; d != nil {
		p.field("Expected", fmt.Sprintf("x(%d)[%d] = %v, to within %.2g", d.Step, d.Variable, d.Expected, d.Tolerance))
		p.field("Seen", fmt.Sprint(d.Seen))
		var reads []string
		for _, read := range d.Reads {
			reads = append(reads, fmt.Sprintf("agent %d's block of x(%d)", read.Source, read.Time))
		}
		if d.Idle {
			p.field("Update", fmt.Sprintf("none: agent %d is idle at t = %d", d.Agent, d.Step-1))
		} else if len(reads) > 0 && len(reads) <= 10 {
			p.field("Update", fmt.Sprintf("at t = %d, from %s", d.Step-1, strings.Join(reads, ", ")))
		}
	}
	p.field("Likely", string(a.Cause))
	p.field("Case", count(a.Agents, "agent")+", "+count(a.Steps, "step"))
}
