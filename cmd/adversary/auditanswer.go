package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/properties/audit"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

type auditAnswer struct {
	Valid        bool          `json:"valid"`
	Updates      int           `json:"updates"`
	Steps        int           `json:"steps"`
	Faulty       int           `json:"faulty"`
	Faults       []faultAnswer `json:"faults"`
	Consequences int           `json:"consequences"`
	Unchecked    int           `json:"unchecked"`
	CutLine      int           `json:"cut_line,omitempty"`

	Delays delayMatrix `json:"delays"`
	Gaps   []int       `json:"gaps"`

	Stepsizes   []number `json:"stepsizes"`
	Scales      []number `json:"scales"`
	WithinRule  bool     `json:"within_rule"`
	Beyond      []int    `json:"beyond_rule"`
	Recommended []number `json:"recommended"`
	Proved      string   `json:"proved,omitempty"`

	Descent  descentAnswer `json:"descent"`
	F        number        `json:"f"`
	Residual number        `json:"residual"`
	X        []number      `json:"x"`
	Problem  optional      `json:"problem"`
	Notes    []string      `json:"notes"`

	input     *input
	report    *audit.Report
	stepsizes stepsizes // with their scales for the delays that occurred
}

type faultAnswer struct {
	Line    int `json:"line"`
	Version int `json:"version"`
	differenceAnswer
	Cause optional `json:"cause"`
}

type descentAnswer struct {
	Holds     bool   `json:"holds"`
	Checked   int    `json:"checked"`
	Violation int    `json:"violation,omitempty"`
	Start     number `json:"start"`
	Cost      number `json:"cost"`
	Bound     number `json:"bound"`
}

// A delayMatrix is written as a problem file's delays: rows, or sparse when large.
type delayMatrix struct{ *reference.Matrix }

func (m delayMatrix) MarshalJSON() ([]byte, error) {
	agents, _ := m.Dims()
	if agents <= 100 || 3*m.Nonzeros()/agents >= agents {
		return json.Marshal(m.Dense())
	}
	sparse := struct {
		Shape   [2]int    `json:"shape"`
		Rows    []int     `json:"rows"`
		Columns []int     `json:"columns"`
		Values  []float64 `json:"values"`
	}{[2]int{agents, agents}, []int{}, []int{}, []float64{}}
	for e := range m.Entries() {
		sparse.Rows, sparse.Columns, sparse.Values = append(sparse.Rows, e.Row), append(sparse.Columns, e.Column), append(sparse.Values, e.Value)
	}
	return json.Marshal(sparse)
}

func newAuditAnswer(in *input, r *audit.Report, declared bool) *auditAnswer {
	d := r.Descent
	a := &auditAnswer{
		Valid: r.Valid(), Updates: r.Updates, Steps: r.Steps, Faulty: r.Faulty, Faults: []faultAnswer{},
		Consequences: r.Consequences, Unchecked: r.Unchecked, CutLine: r.CutLine,
		Delays: delayMatrix{r.Observed.Spec().Delays}, Gaps: r.Observed.Spec().Gaps,
		Stepsizes: numbers(r.Stepsizes), Scales: numbers(r.Rule.Scales),
		WithinRule: len(r.Rule.Beyond) == 0, Beyond: r.Rule.Beyond, Recommended: numbers(r.Rule.Recommended),
		Descent: descentAnswer{d.Violation == 0, d.Checked, d.Violation, number(d.Start), number(d.Cost), number(d.Bound)},
		F:       number(in.Objective().Value(r.X)), Residual: number(r.Residual), X: numbers(r.X),
		Notes: append(append([]string{}, in.notes...), r.Notes...),
		input: in, report: r, stepsizes: stepsizes{r.Stepsizes, r.Rule.Scales},
	}
	for _, f := range r.Faults {
		difference := differenceAnswer{f.Step, f.Agent, f.Variable, number(f.Expected), number(f.Seen), number(f.Tolerance)}
		a.Faults = append(a.Faults, faultAnswer{f.Line, f.Version, difference, optional(f.Cause)})
	}
	if declared && slices.ContainsFunc(r.Observed.Links(), func(l reference.Link) bool { return l.Delay > in.Delay(l.Reader, l.Source) }) {
		a.Notes = append(a.Notes, "Some delays are longer than the problem declares.")
	}
	return a
}

func (a *auditAnswer) save(out outFile) error {
	data, err := problemfile.Marshal(a.report.Observed)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", out.path, err)
	}
	path, err := out.save(append(data, '\n'))
	a.Problem = optional(path)
	return err
}

// The text form lists this many faults and agents.
const shownFaults, shownAgents = 3, 12

func (a *auditAnswer) describe(p *page) {
	switch {
	case a.Valid && a.Unchecked > 0:
		p.line("valid: the %s that could be checked are Algorithm 1's.", count(a.Updates-a.Unchecked, "update"))
	case a.Valid:
		p.line("valid: each of %s is Algorithm 1's for the values that it read.", count(a.Updates, "update"))
	default:
		f := a.Faults[0]
		p.line("not valid: agent %d's version %d, on line %d, is not Algorithm 1's update.", f.Agent, f.Version, f.Line)
	}
	if !a.WithinRule {
		p.line("The stepsizes are beyond the local rule for the delays that occurred.")
	}
	p.blank()
	a.describeFaults(p)
	p.field("Declared", a.input.summary())
	p.field("Run", fmt.Sprintf("%s in %s of logical time", count(a.Updates, "update"), count(a.Steps, "step")))
	a.describeNetwork(p)
	a.describeStepsizes(p)
	if d := a.Descent; d.Holds {
		p.field("Descent", fmt.Sprintf("the inequality holds in float64 at the %s checked; at the last, f is %s and its bound %s",
			count(d.Checked, "step"), figure(float64(d.Cost)), figure(float64(d.Bound))))
	} else {
		p.field("Descent", fmt.Sprintf("the inequality first fails at step %d", d.Violation))
	}
	p.field("f", fmt.Sprintf("%s (%s at the start)", figure(float64(a.F)), figure(float64(a.Descent.Start))))
	p.field("Residual", fmt.Sprintf("%s (%s at the start)", figure(float64(a.Residual)), figure(a.report.Timeline.Samples[0].Residual)))
	p.field("Proved", a.Proved)
	if a.Problem != "" {
		p.verbatim("Saved", string(a.Problem))
	}
	p.notes(a.Notes)
}

func (a *auditAnswer) describeFaults(p *page) {
	for _, f := range a.Faults[:min(len(a.Faults), shownFaults)] {
		p.field("Fault", fmt.Sprintf("line %d: agent %d's version %d has x[%d] = %v, but it should be %v to within %.2g. %s",
			f.Line, f.Agent, f.Version, f.Variable, float64(f.Seen), float64(f.Expected), float64(f.Tolerance), f.Cause))
	}
	if a.Valid {
		return
	}
	text := fmt.Sprintf("%d of %s", a.Faulty, count(a.Updates, "update"))
	if a.Consequences > 0 {
		text += fmt.Sprintf(". Another %d used the right value of a faulty one, so its record is wrong and not the solver's own copy.", a.Consequences)
	}
	p.field("Wrong", text)
}

func (a *auditAnswer) describeNetwork(p *page) {
	p.field("Occurred", fmt.Sprintf("delays up to %d and gaps up to %d", a.report.Observed.LongestDelay(), slices.Max(a.Gaps)))
	if len(a.Gaps) > shownAgents {
		p.field("", "--json and --out have them for each link and agent")
		return
	}
	list := func(values []float64) string {
		return strings.ReplaceAll(fmt.Sprintf("%.0f", values), " ", ", ")
	}
	p.verbatim("", "delays:")
	for _, row := range a.Delays.Dense() {
		p.verbatim("", "  - "+list(row))
	}
	p.verbatim("", "gaps: "+strings.ReplaceAll(fmt.Sprint(a.Gaps), " ", ", "))
}

func (a *auditAnswer) describeStepsizes(p *page) {
	if a.WithinRule {
		p.field("Stepsizes", a.stepsizes.summary()+": within the local rule for these delays")
		return
	}
	p.field("Stepsizes", fmt.Sprintf("%s: beyond the local rule for %s", a.stepsizes.summary(), count(len(a.Beyond), "agent")))
	for _, i := range a.Beyond[:min(len(a.Beyond), shownAgents)] {
		p.field("", fmt.Sprintf("agent %d should use %s in place of %s", i, figure(float64(a.Recommended[i])), figure(float64(a.Stepsizes[i]))))
	}
	if more := len(a.Beyond) - shownAgents; more > 0 {
		p.field("", fmt.Sprintf("and %d more (--json has all)", more))
	}
}
